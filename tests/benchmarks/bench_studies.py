"""The studies that the page of benchmarks quotes, computed afresh."""

import time

from nmrlib.studies import STUDIES, run


def test_the_three_tables_of_monajemi_et_al(nmrlib, capsys):
    start = time.perf_counter()
    status, _, messages = nmrlib("reproduce", *(f"monajemi-table{n}" for n in (1, 2, 3)))
    with capsys.disabled():
        print(f"\nthe three tables: {time.perf_counter() - start:.0f} s")
    assert status == 0, messages


def test_a_design_against_poisson_gap_sampling():
    results = run([STUDIES["design-trade-off"], STUDIES["design-rivals"]])
    designs, rivals = results["design-trade-off"], results["design-rivals"]
    print("\nThe dampings' variance over that of the median Poisson-gap schedule:")
    for parameters, values in (*designs.cells, *rivals.cells):
        print(f"  {parameters}: {values[:, 0].mean():.2f}")
    designed = designs.values(prior="known", cap=1)[:, 0].mean()
    assert designed <= 0.6
    assert designed < min(values[:, 0].mean() for _, values in rivals.cells)
