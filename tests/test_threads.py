import pandas as pd
from threadpoolctl import threadpool_info, threadpool_limits

from rampwatch.engine.results.view import Result, View
from rampwatch.engine.store.workspace import Workspace


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


def test_results_get_one_blas_thread_and_the_caller_keeps_its_own(workspace):
    seen = []

    def compute(view):
        if view.area == "CISO":
            view.narrow(["PACE"]).files(result)  # An inner result's end must not end the limit.
        seen.append(blas_threads())
        return pd.DataFrame({"month": view.months})

    result = Result("probe", "Probing", lambda view: "", compute)
    with threadpool_limits(2, "blas"):
        View(Workspace(workspace).snapshot(), ("CISO",), ("2025-01",)).files(result)
        assert (seen, blas_threads()) == ([{1}, {1}], {2})
