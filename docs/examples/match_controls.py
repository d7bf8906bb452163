"""From a CSV file of subjects to a table of pairs: each treated subject gets its own controls.

The file has a column that is 1 for the treated and 0 for the controls. Every other column, but for
the one named by --id, is a covariate.
"""

import argparse

import pandas as pd

import nx_tkpm


def match_controls(path, treatment="treat", id_column=None, each=1):
    subjects = pd.read_csv(path)
    if absent := {treatment, id_column} - {None, *subjects}:
        raise ValueError(f"there is no column {absent.pop()!r}; the columns are {list(subjects)}")
    if (found := set(subjects[treatment])) != {0, 1}:
        raise ValueError(f"the column {treatment!r} must hold 0 and 1, but holds {found}")
    # A named index always labels the nodes.
    subjects = subjects.set_index(id_column) if id_column else subjects.rename_axis("row")
    is_treated = subjects.pop(treatment) == 1

    T = nx_tkpm.from_points(subjects[is_treated], subjects[~is_treated], metric="mahalanobis")
    M = nx_tkpm.optimal_matching(T, maximize=False, capacity=T.by_side((each, each), 1))
    return M.to_pandas().set_axis(["treated", "control", "distance"], axis=1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path")
    parser.add_argument("--treatment", default="treat", help="its column (default: treat)")
    parser.add_argument("--id", dest="id_column", help="its column (default: number the rows)")
    parser.add_argument("--each", type=int, default=1, help="controls for each (default: 1)")
    try:
        pairs = match_controls(**vars(parser.parse_args()))
    except (OSError, TypeError, ValueError, nx_tkpm.NoFeasibleMatching) as error:
        raise SystemExit(error) from None
    print(pairs.to_csv(index=False, float_format="%.6g"), end="")
