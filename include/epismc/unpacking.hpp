// Structured bindings see the members that a result was first released with, so that adding one breaks no program.

#ifndef EPISMC_UNPACKING_HPP
#define EPISMC_UNPACKING_HPP

#include "forecast.hpp"

#include <tuple>

namespace epismc {
namespace detail {

template <class Result> struct Unpacked {};

template <> struct Unpacked<Diagnostics> {
    static constexpr std::tuple members{
        &Diagnostics::twist,           &Diagnostics::fit,         &Diagnostics::variance, &Diagnostics::lowest_ess,
        &Diagnostics::lowest_ess_time, &Diagnostics::resamplings, &Diagnostics::zero};
};

template <> struct Unpacked<Maximum> {
    static constexpr std::tuple members{
        &Maximum::parameters,           &Maximum::standard_errors, &Maximum::covariance, &Maximum::log_likelihood,
        &Maximum::log_likelihood_error, &Maximum::converged,       &Maximum::evaluations};
};

template <> struct Unpacked<Smoothed> {
    static constexpr std::tuple members{&Smoothed::probabilities, &Smoothed::trajectories, &Smoothed::ess};
};

template <class Result> using Members = decltype(Unpacked<std::decay_t<Result>>::members);

} // namespace detail

template <std::size_t Index, class Result, class = detail::Members<Result>> auto &&get(Result &&result) noexcept {
    return std::forward<Result>(result).*std::get<Index>(detail::Unpacked<std::decay_t<Result>>::members);
}

namespace detail {

template <std::size_t Index, class Result> struct Member {
    using type = std::remove_reference_t<decltype(epismc::get<Index>(std::declval<Result &>()))>;
};

} // namespace detail
} // namespace epismc

template <> struct std::tuple_size<epismc::Diagnostics> : tuple_size<epismc::detail::Members<epismc::Diagnostics>> {};
template <> struct std::tuple_size<epismc::Maximum> : tuple_size<epismc::detail::Members<epismc::Maximum>> {};
template <> struct std::tuple_size<epismc::Smoothed> : tuple_size<epismc::detail::Members<epismc::Smoothed>> {};

template <std::size_t Index>
struct std::tuple_element<Index, epismc::Diagnostics> : epismc::detail::Member<Index, epismc::Diagnostics> {};
template <std::size_t Index>
struct std::tuple_element<Index, epismc::Maximum> : epismc::detail::Member<Index, epismc::Maximum> {};
template <std::size_t Index>
struct std::tuple_element<Index, epismc::Smoothed> : epismc::detail::Member<Index, epismc::Smoothed> {};

#endif
