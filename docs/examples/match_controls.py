"""From a CSV file of subjects to a table of pairs: each treated subject gets its own controls.

The file has a column that is 1 for the treated and 0 for the controls. Every other column, but for
the one named by --id, is a covariate.
"""

import argparse

import pandas as pd

import nx_tkpm


def match_controls(path, treatment="treat", id_column=None, each=1):
    subjects = pd.read_csv(path, index_col=id_column)
    subjects = subjects.rename_axis("subject")  # a named index always labels the nodes
    if treatment not in subjects or set(subjects[treatment]) != {0, 1}:
        raise ValueError(f"no column {treatment!r} of 0 and 1 is among {list(subjects)}")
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
    print(
        match_controls(**vars(parser.parse_args())).to_csv(index=False, float_format="%.6g"), end=""
    )
