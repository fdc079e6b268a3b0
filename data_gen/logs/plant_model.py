"""A random dynamic SCM, and running it with and without process faults."""

from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

from data_gen.logs import dynamics
from data_gen.logs.faults import Fault, Signal
from data_gen.logs.operation import Duty, Operation

LAGS = (0, 0, 1, 2, 3)
MEAN_PARENTS = 1.5
NOISE = 0.4  # of a column with parents, whose joint push has a standard deviation of about 1


@dataclass(frozen=True)
class PlantModel:
    """Edges have a `lag`. A column is a switch, a controller, or has a `Loop` of its own."""

    graph: nx.DiGraph
    loops: dict[str, dynamics.Loop]  # in causal order
    switches: tuple[str, ...]
    controllers: dict[str, str]  # of a column
    weights: dict[str, dict[str, float]]  # of a column's parents

    @classmethod
    def draw(
        cls, n_nodes: int, n_switches: int, n_controllers: int, rng: np.random.Generator
    ) -> "PlantModel":
        names = [f"x{number:0{len(str(n_nodes - 1))}d}" for number in rng.permutation(n_nodes)]
        order = names[n_controllers:]
        switches, ordinary = order[:n_switches], order[n_switches:]
        controlled = rng.permutation(ordinary)[:n_controllers].tolist()
        controllers = dict(zip(controlled, names, strict=False))
        loops, weights, edges = {}, {}, []
        for place, name in enumerate(ordinary, start=n_switches):
            n_parents = min(rng.poisson(MEAN_PARENTS), place)
            parents = [order[at] for at in rng.choice(place, n_parents, replace=False)]
            sizes = rng.uniform(0.5, 1, n_parents) * rng.choice([-1, 1], n_parents)
            weights[name] = dict(zip(parents, sizes / np.linalg.norm(sizes), strict=True))
            edges += [(parent, name, int(rng.choice(LAGS))) for parent in parents]
            memory = rng.uniform(0.2, 0.8) if parents else rng.uniform(0.6, 0.95)
            loops[name] = dynamics.Loop(memory, 0.3 * (1 - memory) * (name in controllers))
        for name, controller in controllers.items():
            edges += [(name, controller, 0), (controller, name, 1)]
        graph = nx.DiGraph()
        graph.add_nodes_from(sorted(names))
        graph.add_weighted_edges_from(sorted(edges), weight="lag")
        return cls(graph, loops, tuple(switches), controllers, weights)

    def run(
        self,
        n_rows: int,
        faults: Sequence[Fault],
        rng: np.random.Generator,
        *,
        nonlinearity: float,
        wandering: float,
        cycle: float,
        operation: Operation | None = None,
    ) -> dict[str, Signal]:
        """Every column's true values, in standard deviations of its healthy run; 0/1 for a switch.

        Each signal is a pair, healthy and faulty, that shares its noise.
        """
        noise_rng, fault_rng = rng.spawn(2)
        states = {name: dynamics.on_off(n_rows, noise_rng) for name in self.switches}
        pairs = {name: (2 * state - 1,) * 2 for name, state in states.items()}
        steady = Duty(np.zeros(n_rows), np.ones(n_rows), np.ones(n_rows))
        clock = None if operation is None else operation.clock
        for name, loop in self.loops.items():
            duty = steady if operation is None else operation.duties[name]
            noise = NOISE if self.weights[name] else 1.0
            slow = wandering * dynamics.wandering(n_rows, noise_rng)
            slow += cycle * dynamics.daily_cycle(n_rows, noise_rng, clock) + duty.level
            # Scaled so that the filter passes slow signals and noise at the same strength.
            own = noise * (slow * np.sqrt((1 - loop.memory) / (1 + loop.memory)))
            own += noise * duty.noise * noise_rng.normal(size=n_rows)
            drives = [own.copy(), own]
            for parent, weight in self.weights[name].items():
                for drive, signal in zip(drives, pairs[parent], strict=True):
                    bent = (1 - nonlinearity) * signal + nonlinearity * 1.5 * np.tanh(signal)
                    lag = self.graph[parent][name]["lag"]
                    drive += weight * duty.gain * dynamics.delayed(bent, lag)
            healthy = loop.state(drives[0])
            for fault in faults:
                if fault.column == name and not fault.in_sensor:
                    level = (1 - loop.memory) * healthy.std()
                    unit = noise if fault.shape == "variance" else level
                    drives[1][fault.rows] += unit * fault.profile(fault_rng)
            faulty = loop.state(drives[1])
            pairs[name] = _standardised(healthy, faulty)
            if name in self.controllers:
                actions = loop.action(healthy), loop.action(faulty)
                pairs[self.controllers[name]] = _standardised(*actions)
        return {name: states.get(name, pairs[name][1]) for name in self.graph}


def _standardised(healthy: Signal, faulty: Signal) -> tuple[Signal, Signal]:
    centre, spread = healthy.mean(), healthy.std()
    return (healthy - centre) / spread, (faulty - centre) / spread
