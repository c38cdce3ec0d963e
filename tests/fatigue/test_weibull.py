import itertools
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from benchmarks.verification.fatigue import allowable_range_errors
from icefe.fatigue import sn_curve, weibull_damage
from icefe.fatigue.spectrum import Spectrum
from icefe.fatigue.weibull import low_cycle_damage, weibull_scale


def miner_by_quadrature(curve, scale, shape, above=0.0):
    density = stats.weibull_min(shape).pdf
    limits = np.unique([above / scale, max(above, curve.knee_stress) / scale, np.inf])
    return sum(
        integrate.quad(lambda x: density(x) / curve.cycles(x * scale), a, b, epsabs=0)[0]
        for a, b in itertools.pairwise(limits)
    )


def test_the_224_allowable_ranges_of_dnv_rp_c203():
    errors = allowable_range_errors()
    assert len(errors) == 224
    assert np.abs(errors).max() < 0.0025


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "name", ["DNV B1 air", "DNV F seawater-cp", "BS C air", "BS F2 free-corrosion"]
)
def test_the_closed_form_is_the_integral(name, seed):
    random = np.random.default_rng(seed)
    curve = sn_curve(name)
    scale = random.uniform(5e6, 60e6)
    shape = random.uniform(0.6, 3)
    expected = 1e6 * miner_by_quadrature(curve, scale, shape)
    assert weibull_damage(curve, 1e6, scale, shape) == pytest.approx(expected, rel=1e-6)


def test_low_cycle_damage_is_that_of_ranges_above_the_start_of_the_curve():
    curve = sn_curve("DNV D air")
    expected = miner_by_quadrature(curve, 30e6, 0.7, above=10 ** (8.164 / 3) * 1e6)
    assert low_cycle_damage(curve, *np.array([1, 30e6, 0.7])) == pytest.approx(expected, rel=1e-6)


def test_no_stress_or_no_cycles_do_no_damage():
    assert weibull_damage(sn_curve("DNV D air"), [1e6, 0], [0, 1e8], 0.8).tolist() == [0, 0]


def test_the_scale_gives_the_mean():
    assert stats.weibull_min(0.7, scale=weibull_scale(3.0, 0.7)).mean() == pytest.approx(3.0)


@pytest.mark.parametrize("name", ["DNV D air", "DNV B1 seawater-cp", "BS F2 free-corrosion"])
@pytest.mark.parametrize("shapes", [(0.6, 3.2), (4.0, 4.1)])
def test_interpolated_damage_is_within_a_thousandth_of_the_sum(name, shapes):
    random = np.random.default_rng(1)
    curve = sn_curve(name)
    spectrum = Spectrum(
        random.uniform(0, 1e5, 300), random.uniform(1e5, 1.2e5, 300), random.uniform(*shapes, 300)
    )
    stress_per_load = np.append(10 ** random.uniform(-14, 4, 2000), 0)
    exact = weibull_damage(
        curve, spectrum.cycles, np.outer(stress_per_load, spectrum.scale), spectrum.shape
    )
    assert spectrum.damage(curve, stress_per_load) == pytest.approx(
        exact.sum(axis=1), rel=1e-3, abs=0
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("slopes", [1, 2])
def test_tabulated_damage_is_the_closed_form_from_no_stress_to_an_absurd_one(seed, slopes):
    random = np.random.default_rng(seed)
    curve = sn_curve("DNV D air") if slopes == 2 else sn_curve("DNV D air").one_slope()
    cycles = 10 ** random.uniform(0, 8, 8) * (np.arange(8) != 0)
    scale = 10 ** random.uniform(-2, 6, 8) * (np.arange(8) != 1)
    shape = random.uniform(0.4, 4, 8)
    stress = np.append(0, 10 ** random.uniform(-8, 14, 300))
    expected = weibull_damage(curve, cycles, stress[:, None] * scale, shape).sum(axis=1)
    found = Spectrum(cycles, scale, shape, exact_up_to=0).damage(curve, stress)
    np.testing.assert_allclose(found, expected, rtol=1e-4)
    assert not Spectrum(0 * cycles, scale, shape, exact_up_to=0).damage(curve, stress).any()


@pytest.mark.parametrize("curve", [sn_curve("DNV D air"), sn_curve("DNV D air").one_slope()])
def test_a_spectrum_that_has_tabulated_its_damage_can_be_pickled(curve):
    spectrum = Spectrum(np.array([1e6]), np.array([1e5]), np.array([0.8]), exact_up_to=0)
    stress = np.array([200.0])
    spectrum.damage(curve, stress)
    found = pickle.loads(pickle.dumps(spectrum)).damage(curve, stress)
    assert found == pytest.approx(weibull_damage(curve, 1e6, [2e7], 0.8), rel=1e-4)
