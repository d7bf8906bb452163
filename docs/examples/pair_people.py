"""From a pandas table of people to pairs, with forbidden pairs, a quota and an odd number."""

import math

import pandas as pd

import nx_tkpm

people = pd.DataFrame(
    {
        "team": ["north"] * 5 + ["south"] * 4,
        "rating": [1510, 1720, 1490, 1905, 1640, 1530, 1880, 1700, 1455],
    },
    index=[f"player {i}" for i in range(1, 10)],
)
rating = people["rating"].to_numpy(float)
gaps = pd.DataFrame(abs(rating[:, None] - rating), people.index, people.index)
for a, b in [("player 1", "player 3"), ("player 4", "player 7")]:  # they met in the last round
    gaps.loc[a, b] = gaps.loc[b, a] = math.inf  # when minimising, +inf forbids a pair
table = nx_tkpm.from_pairwise(gaps)


def show(title, M):
    print(f"{title}\n{M.to_pandas().to_string(index=False)}\nSits out: {', '.join(M.unmatched)}\n")


mixed = nx_tkpm.Quota.across(people["team"], at_least=2, at_most=2, name="mixed")
M = nx_tkpm.optimal_matching(table, maximize=False, quotas=[mixed])
show(f"The closest ratings with exactly two mixed pairs (total gap {M.value:g}):", M)

M = nx_tkpm.optimal_matching(table, maximize=False, top=1, capacity={"player 4": (1, 1)})
show(f"The fairest round in which player 4 plays (worst gap {M.value:g}):", M)
