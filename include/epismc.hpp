// epismc for C++17, header-only over the C ABI. MIT OR Apache-2.0.
//
// A failed call throws epismc::Error. Times and agents count from 0. Models, observations, BIFs and results are
// immutable, and their copies share one handle. A copy of an Rng, a Filter or Chains goes on by itself.
// get() gives any object's C handle, which the object still owns.

#ifndef EPISMC_HPP
#define EPISMC_HPP

#include "epismc/advice.hpp"
#include "epismc/chains.hpp"
#include "epismc/core.hpp"
#include "epismc/distributions.hpp"
#include "epismc/filter.hpp"
#include "epismc/forecast.hpp"
#include "epismc/likelihood.hpp"
#include "epismc/model.hpp"
#include "epismc/population.hpp"
#include "epismc/rows.hpp"
#include "epismc/state_model.hpp"
#include "epismc/states.hpp"
#include "epismc/streams.hpp"
#include "epismc/transitions.hpp"
#include "epismc/unpacking.hpp"

#endif
