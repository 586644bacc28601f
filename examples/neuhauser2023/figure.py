import matplotlib.pyplot as plt

import dpah_dask as dpah

cube = dpah.intervals("study.zarr").sel(ranking="indegree")

figure, axes = plt.subplots(figsize=(8, 4), layout="constrained")
for h_after in cube.h_after.values:
    low, mean, high = cube.top_share.sel(h_after=h_after).transpose("bound", ...)
    axes.errorbar(
        mean.quota,
        mean,
        [mean - low, high - mean],
        marker=".",
        label=f"of the best 100, if homophily goes to {h_after}",
    )
of_nodes = cube.minority_share.sel(bound="mean").mean("h_after")
axes.plot(of_nodes.quota, of_nodes, ":", color="grey", label="of all nodes")
axes.set(xlabel="quota: the minority's share of the later half of the nodes", ylabel="minority's share", ylim=0)
figure.legend(loc="outside lower center", ncols=2)
figure.suptitle("A quota in a network that began with homophily 0.9 (means and 90% intervals)")
figure.savefig("figure.png")
