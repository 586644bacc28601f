import matplotlib.pyplot as plt

import dpah_dask as dpah

advantage = dpah.intervals("study.zarr").advantage.sel(ranking="indegree")
groups = {"neither": "in neither", "a_only": "in A's (32%) only", "b_only": "in B's (48%) only", "both": "in both"}

figure, panels = plt.subplots(1, 3, figsize=(8, 3.6), sharey=True, layout="constrained")
for axes, correlation in zip(panels, (-0.9, 0.0, 0.9), strict=True):
    for group, label in groups.items():
        low, mean, high = advantage.sel(correlation=correlation, advantage_label=group).transpose("bound", ...)
        axes.errorbar(mean.h, mean, [mean - low, high - mean], marker=".", label=label)
    axes.axhline(0, color="grey", linestyle=":")
    axes.set(title=f"correlation {correlation:g}", xlabel="homophily")
panels[0].set_ylabel("advantage over all others")
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
figure.suptitle("Standing by in-degree, for each mix of two minorities (means and 90% intervals)")
figure.savefig("figure.png")
