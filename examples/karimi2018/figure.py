import matplotlib.pyplot as plt

import dpah_dask as dpah

shares = dpah.open_cube("study.zarr").edge_share.sel(f_m=0.2, h_mm=[0.1, 0.5, 0.9])
majority = shares.sel(source_group="majority", target_group="majority", drop=True)
minority = shares.sel(source_group="minority", target_group="minority", drop=True)
kinds = {
    "within the majority": majority,
    "between the groups": 1 - majority - minority,
    "within the minority": minority,
}

figure, panels = plt.subplots(1, 3, figsize=(8, 3.2), sharey=True, layout="constrained")
for axes, (title, runs) in zip(panels, kinds.items(), strict=True):
    for h_mm, line in dpah.intervals(runs).groupby("h_mm"):
        low, mean, high = line.squeeze().transpose("bound", ...)
        axes.errorbar(mean.h_MM, mean, [mean - low, high - mean], marker=".", label=h_mm)
    axes.set(title=title, xlabel="majority's homophily")
panels[0].set_ylabel("share of the links")
panels[2].legend(title="minority's homophily")
figure.suptitle("Who is linked to whom, with a minority of 20% (means and 90% intervals)")
figure.savefig("figure.png")
