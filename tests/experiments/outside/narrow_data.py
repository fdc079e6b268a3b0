"""A data set cut down to a few columns, on which the time of a fit mostly depends."""

from dataclasses import replace

import networkx as nx

from data_gen.logs.labelling import joined, separate

N_COLUMNS = 3


def narrowed(dataset):
    if dataset.frame.shape[1] <= N_COLUMNS or dataset.world is not None:
        return dataset
    if not dataset.recordings:
        return with_columns(dataset, telling_columns(dataset))
    return joined([narrowed_log(log) for log in separate(dataset)])


def telling_columns(dataset, *wanted):
    """Those wanted, the one most often to blame, and its nearest in the graph."""
    columns = dataset.frame.columns
    blamed = columns[dataset.root_causes.sum(axis=0).argmax()]
    near = nx.bfs_tree(dataset.graph.to_undirected(), blamed) if dataset.graph else [blamed]
    ranked = dict.fromkeys([*filter(None, wanted), *near, *columns])
    return sorted(list(ranked)[:N_COLUMNS], key=columns.get_loc)


def with_columns(dataset, kept):
    places = dataset.frame.columns.get_indexer(kept)
    return replace(
        dataset,
        frame=dataset.frame[kept],
        graph=dataset.graph and dataset.graph.subgraph(kept).copy(),
        measurement=dataset.measurement[:, places],
        mechanistic=dataset.mechanistic[:, places],
        true_values=dataset.true_values[kept],
        rates=dataset.rates.loc[kept],
    )


def narrowed_log(log):
    (whole,) = log.recordings
    kept = telling_columns(log, whole.target, *whole.trusted[:1])
    narrow = with_columns(log, kept)
    recording = replace(
        whole,
        columns=tuple(kept),
        reference=None if whole.reference is None else whole.reference[kept],
        trusted=tuple(column for column in whole.trusted if column in kept),
        alarms=tuple(column for column in whole.alarms if column in kept),
        graph=narrow.graph,
    )
    return replace(narrow, recordings=(recording,))
