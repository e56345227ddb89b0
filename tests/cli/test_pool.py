import operator
import os
from contextlib import closing
from functools import partial

import pytest

from eisfit.batch.pool import Backlog, Pool


def test_a_call_that_kills_its_worker_costs_only_itself_and_an_error_is_raised():
    calls = [partial(abs, -1), partial(os._exit, 1), partial(abs, -3)]
    with closing(Pool(2, operator.call, lambda _: "killed")) as pool:
        assert list(pool.map(Backlog(calls))) == [1, "killed", 3]
        with pytest.raises(ValueError, match="nine"):
            list(pool.map(Backlog([partial(int, "nine"), calls[0]])))
        assert list(pool.map(Backlog(iter(calls[2:])))) == [3]
