import matplotlib.pyplot as plt

import dpah_dask as dpah

gap = dpah.intervals("study.zarr").degree_gap

figure, axes = plt.subplots(figsize=(8, 3.6), layout="constrained")
for f_m in gap.f_m.values:
    low, mean, high = gap.sel(f_m=f_m).transpose("bound", ...)
    axes.errorbar(mean.h_mm, mean, [mean - low, high - mean], marker=".", label=f"{f_m:.0%}")
axes.set(xlabel="minority's homophily", ylabel="its mean degree, less the majority's")
figure.legend(title="its share of\nthe nodes", loc="outside right center")
figure.suptitle("A minority under a quarter falls behind by keeping to itself (means and 90% intervals)")
figure.savefig("figure.png")
