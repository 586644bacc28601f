import matplotlib.pyplot as plt

import dpah_dask as dpah

seen = dpah.intervals("study.zarr").sel(f_m=0.2)
ways = {"ego": "from its own neighbours", "one_hop": "after asking them too"}

figure, panels = plt.subplots(1, 2, figsize=(8, 3.4), sharey=True, layout="constrained")
for axes, group in zip(panels, ("majority", "minority"), strict=True):
    for measure, label in ways.items():
        low, mean, high = seen[measure].sel(group=group).transpose("bound", ...)
        axes.errorbar(mean.h, mean, [mean - low, high - mean], marker=".", label=label)
    axes.axhline(0.2, color="grey", linestyle=":", label="the true share")
    axes.set(title=f"as a node of the {group} sees it", xlabel="homophily")
panels[0].set_ylabel("minority's share")
panels[0].legend()
figure.suptitle("How large a minority of 20% seems (means and 90% intervals)")
figure.savefig("figure.png")
