title: Measuring less in NMR
author: The nmrlib contributors
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: force
  timeout: 900
  stderr_output: error

parse:
  myst_enable_extensions: [deflist, dollarmath, html_admonition]

html:
  home_page_in_navbar: true

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions: {reference: ../..} # book/reference.py, as seen from book/_build/source
  config:
    nb_execution_raise_on_error: true
    nb_merge_streams: true
    myst_heading_anchors: 3
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    autodoc_inherit_docstrings: false
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    toc_object_entries: false
    html_copy_source: false
    default_role: code
    html_title: Measuring less in NMR
    html_theme_options:
      navbar_persistent: []
      use_download_button: false
