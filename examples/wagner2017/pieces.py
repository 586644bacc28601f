from dpah_dask import Network


def mean_degree(network: Network) -> float:
    return network.out_degree.mean()
