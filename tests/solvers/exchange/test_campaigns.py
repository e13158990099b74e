from statistics import mean

from benchmarks.exchange import P, run_campaign
from orchestrator import open_store, read_graph


def test_uk_pool_is_certified_in_six_rounds_and_1_8_times_the_floor(data, tmp_path):
    graph = read_graph(data / "uk" / "uk-300.json")
    with open_store(tmp_path / "campaigns.db") as store:
        ends = [run_campaign(store, graph, seed) for seed in range(20)]
    assert {end["stop_reason"] for end in ends} == {"certified"}
    assert mean(end["rounds"] for end in ends) <= 6
    assert mean(end["queries"] * P / end["value"] for end in ends) <= 1.8
