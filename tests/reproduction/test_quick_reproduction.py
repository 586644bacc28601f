"""`dpah reproduce --quick`, from an empty folder to its page."""

from support import check_in_browser, command


def test_the_quick_reproduction_makes_every_figure_and_carries_on(browser, tmp_path):
    first = command("reproduce", "--quick", "--out", tmp_path, "--workers", 2)
    assert first.returncode == 0
    assert "no reproduction" in first.stdout
    assert "Warning" not in first.stderr
    assert "no reproduction" in check_in_browser(browser, tmp_path / "index.html").inner_text(".warning")
    numbers = ("1", "2", "3b", "4", "5", "6", "6_one_pool", "7", "s1_salsa", *(f"s{n}" for n in range(1, 10)))
    assert {f"figure_{number}.pdf" for number in numbers} <= {path.name for path in (tmp_path / "figures").iterdir()}
    table = (tmp_path / "tables/comparison.csv").read_bytes()
    again = command("reproduce", "--quick", "--out", tmp_path)
    assert again.returncode == 0
    assert "Dashboard" not in again.stderr  # nothing was left for a cluster
    assert (tmp_path / "tables/comparison.csv").read_bytes() == table
