from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import gspviz
from gspviz import progress
from gspviz.analysis.validation.null import ShiftNull, shift_null
from tests.enumeration import correlated_activity
from tests.independent import calcium_like, switching


def null_of(values, memory=0.0, observed=0.0):
    return ShiftNull(
        network="greedy",
        observed=observed,
        values=np.array(values),
        memory=memory,
        n_neurons=9,
        n_samples=1000,
        n_shifts=len(values),
    )


@pytest.mark.parametrize("options", [{}, {"network": "tree", "pseudocount": "uniform"}])
def test_the_null_draws_evenly_from_every_way_to_roll_the_rows(options):
    x = correlated_activity(3, 9, rate=0.4)
    rolled = ([x[0], np.roll(x[1], a), np.roll(x[2], b)] for a, b in product(range(9), repeat=2))
    every = np.array([gspviz.fit(rows, **options).information for rows in rolled])
    null = shift_null(x, shifts=200, **options)
    assert null.observed == pytest.approx(every[0])
    assert abs(null.values[:, None] - every).min(axis=1).max() < 1e-9
    assert null.mean == pytest.approx(every.mean(), abs=3 * every.std() / np.sqrt(200))


def test_a_seed_fixes_the_shifts_and_more_shifts_extend_them():
    x = correlated_activity(10, 300)
    first = shift_null(x, shifts=3).values
    assert np.array_equal(first, shift_null(x, shifts=5).values[:3])
    assert not np.isin(first, shift_null(x, shifts=3, seed=1).values).any()


def test_slow_neurons_give_far_more_by_chance_than_fast_ones():
    fast, slow = (shift_null(switching(30, 2000, tau, 0), shifts=3).mean for tau in (0, 50))
    assert slow > 10 * fast


def test_the_threshold_is_the_prediction_limit_plus_the_seam():
    # Student's t with two degrees of freedom has its 99.9% point at 22.327.
    limit = 10 + 22.327 * np.sqrt(4 / 3)
    assert null_of([9.0, 10.0, 11.0]).threshold == pytest.approx(limit, abs=1e-3)
    assert null_of([9.0, 10.0, 11.0], memory=25).threshold == pytest.approx(limit + 2, abs=1e-3)


def test_a_fit_that_only_equals_one_outlying_copy_is_not_above_chance():
    assert not null_of([1.0] * 98 + [50.0], observed=50.0).above_chance
    assert null_of([1.0] * 98 + [50.0], observed=51.0).above_chance


@pytest.mark.parametrize("simulate", [switching, calcium_like])
def test_the_seam_allowance_keeps_many_very_slow_neurons_at_chance(simulate):
    null = shift_null(simulate(600, 2000, 400, 0), shifts=9)
    assert replace(null, memory=0.0).above_chance
    assert not null.above_chance


def test_a_few_coupled_pairs_among_independent_neurons_beat_chance():
    x = switching(200, 3000, 0, 0)
    x[:3, :1500] = x[3:6, :1500]
    assert shift_null(x, shifts=19).above_chance


def test_each_shift_is_reported_as_it_arrives_and_can_be_the_last():
    seen = []

    def listener(stage, fraction, partial):
        if partial is not None:
            seen.append((len(partial.values), partial.n_shifts, np.isfinite(partial.threshold)))
            if len(seen) == 2:
                raise progress.Cancelled

    with progress.listening(listener), pytest.raises(progress.Cancelled):
        shift_null(correlated_activity(5, 100))
    assert seen == [(1, 99, True), (2, 99, True)]


def test_the_smallest_recording_has_a_null():
    null = shift_null([[0, 1], [0, 1]])
    assert np.isfinite(null.threshold)
    assert not null.above_chance


def test_one_shift_is_refused():
    with pytest.raises(gspviz.InputError, match="shifts is 1"):
        shift_null(np.eye(3, 50), shifts=1)


def test_a_correlated_pair_in_a_short_recording_beats_chance():
    pair = gspviz.Model.from_parameters([-2, -2], [(0, 1)], [4.0]).sample(100)
    assert all(gspviz.shift_null(pair, seed=seed).above_chance for seed in range(5))
