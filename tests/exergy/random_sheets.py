"""Random flow sheets that obey the second law, with loops, stores, wastes and idle periods."""

import numpy as np
from hypothesis import strategies as st

seeds = st.integers(0, 2**32 - 1)


def random_sheet(seed, idle=True, rules=True, openings=True):
    """A case dict. Without `rules`, every waste has given shares."""
    return _Dice(seed, idle, rules, openings).case()


class _Dice:
    def __init__(self, seed, idle, rules, openings):
        self.random = np.random.default_rng(seed)
        self.idle, self.rules, self.openings = idle, rules, openings
        # Periods of up to ten days from late January, so that most sheets span several months.
        self.hours = self.random.choice([1, 24, 240], self.random.integers(2, 9))
        self.flows, self.processes = {}, {}
        self.unused, self.spare = [], []  # a main product always leads on to an output; a spare one need not

    def chance(self, probability):
        return self.random.random() < probability

    def series(self, low, high, zeros=0.0):
        values = self.random.uniform(low, high, len(self.hours))
        return values * (self.random.random(len(values)) >= zeros * self.idle)

    def flow(self, exergy, pool, **keys):
        name = f"B{len(self.flows) + 1}"
        self.flows[name] = {"exergy": exergy, **keys}
        pool.append(name)
        return name

    def take(self):
        if not self.unused or self.chance(0.2):
            price = self.series(0, 0.2).tolist()
            self.flow(self.series(10, 1000, 0.25), self.unused, type="resource", price=price)
        name = self.unused.pop(self.random.integers(len(self.unused)))
        return name, self.flows[name]["exergy"]

    def case(self):
        for number in range(self.random.integers(1, 7)):
            self.processes[f"P{number}"] = self.process()
        productive = list(self.processes)
        for name in self.spare:
            self.dispose_of(name, productive)
        for name in self.unused:
            if self.flows[name].get("type") == "resource":
                self.processes["P0"]["fuel"] += f" + {name}"
            else:
                self.flows[name]["type"] = "output"
        flows = {name: flow | {"exergy": flow["exergy"].tolist()} for name, flow in self.flows.items()}
        return {
            "time": {"step": [f"{hours}h" for hours in self.hours], "start": "2025-01-28"},
            "exergy": {"flows": flows, "processes": self.processes},
        }

    def process(self):
        fuel, spent = self.take()
        heated = self.take() if self.chance(0.3) else None
        extra = self.take() if self.chance(0.4) else None
        if self.chance(0.3):
            exhaust = spent * self.series(0.1, 0.8)
            fuel, spent = f"({fuel} - {self.flow(exhaust, self.spare)})", spent - exhaust
        if extra:
            fuel, spent = f"{fuel} + {extra[0]}", spent + extra[1]
        process = {"fuel": fuel, "cost_per_hour": float(self.random.choice([0, 3]))}
        made = self.store(process, spent) if self.chance(0.4) else spent * self.series(0.2, 1, 0.1)
        side = made * self.series(0.1, 0.6) * self.chance(0.5)
        product = self.flow(made - side + (heated[1] if heated else 0), self.unused)
        if heated:
            product = f"({product} - {heated[0]})"
        if side.any():
            product += f" + {self.flow(side, self.spare if self.chance(0.6) else self.unused)}"
        return process | {"product": product}

    def store(self, process, charged):
        efficiency, drawn = self.series(0.7, 1), np.minimum(self.series(0.2, 1.1, 0.3), 1)
        drawn[0] = 0.5
        level, rounds = 0.0, 60  # enough for the cycle to close to the last digit
        if self.openings and self.chance(0.3):
            level, rounds = self.random.uniform(0, 5000), 1
            process["opening"] = {"exergy": level, "unit_cost": self.random.uniform(1, 9), "price": 0.3}
        held, delivered = np.zeros((2, len(charged)))
        for period in list(range(len(charged))) * rounds:
            available = efficiency[period] * (level + charged[period] * self.hours[period])
            level = held[period] = available * (1 - drawn[period])
            delivered[period] = available * drawn[period] / self.hours[period]
        process["stored"] = held.tolist()
        return delivered

    def dispose_of(self, name, productive):
        """Back into an earlier process, out as a waste, or out through a stack."""
        users = [key for key in productive if name not in str(self.processes[key])]
        if users and self.chance(0.4):
            self.processes[self.random.choice(users)]["fuel"] += f" + {name}"
            return
        charge = dict(zip(productive, self.random.dirichlet(np.ones(len(productive))).tolist(), strict=True))
        if self.rules and self.chance(0.7):
            charge = str(self.random.choice(["resources", "irreversibility"]))
        if self.chance(0.5):
            self.flows[name] |= {"type": "waste", "charged_to": charge}
            return
        left = self.flows[name]["exergy"] * self.random.choice([0, 0.5, 1])
        waste = self.flow(left, [], type="waste", charged_to=charge)
        self.processes[f"stack of {name}"] = {"fuel": name, "product": waste, "cost_per_hour": 1}
