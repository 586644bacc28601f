import matplotlib.pyplot as plt

import dpah_dask as dpah

share = dpah.intervals("study.zarr").top_share.sel(ranking="indegree")
titles = {0.2: "each group prefers the other", 0.8: "each group prefers its own"}

figure, panels = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
for axes, (h, title) in zip(panels, titles.items(), strict=True):
    for sampling in share.sampling.values:
        low, mean, high = share.sel(h=h, sampling=sampling).transpose("bound", ...)
        axes.errorbar(mean.sample_share, mean, [mean - low, high - mean], marker=".", label=sampling)
    axes.set(title=f"{title} (h = {h})", xlabel="sample's share of the nodes", ylim=0)
panels[0].set_ylabel("minority's share of the best 50")
panels[0].legend(title="sampling by")
figure.suptitle("A minority of 20% at the top of a sample, by degree (means and 90% intervals)")
figure.savefig("figure.png")
