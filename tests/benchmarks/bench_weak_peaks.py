import pytest
from support.references.weak_peaks import MISTAKES, SETS, Trial


@pytest.mark.parametrize("name", SETS)
def test_weak_peaks_are_nowhere_behind_ist(data, name):
    trial, draws = Trial(data, name), 3 if name == "hnco" else 5
    ist = trial.errors(draws, method="ist")
    rows = {"IST": ist} | {mistake: trial.errors(draws, mistake) for mistake in MISTAKES}
    print(
        f"\n{name:24}", *(f"{place} ({at.sum()})".rjust(18) for place, at in trial.places.items())
    )
    for title, errors in rows.items():
        print(f"  {title:22}", *(f"{e:11.4f} {e / ist[at]:5.2f}×" for at, e in errors.items()))
    assert not [(title, at) for title, errors in rows.items() for at in ist if errors[at] > ist[at]]
