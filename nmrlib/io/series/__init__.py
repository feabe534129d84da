"""Series of 2D planes: finding their files, splitting those into planes, and their delays."""
