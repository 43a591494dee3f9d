#' epismc: fit agent-based epidemic models
#'
#' Describe a population with [agent_model()], or any diagram of states and its data with [state_model()]. Get the
#' likelihood from [particle_filter()], and the posterior from [pmmh()]. Then ask who was infected with
#' [smooth_states()], and what comes next with [predict()][predict.epismc_fit].
#' `vignette("hagelloch")` goes through a real outbreak.
#'
#' @section Random numbers:
#' The same `seed` gives the same result for any number of threads or workers, and the same as the C library does.
#' Without a seed, one is drawn from R's generator, so [set.seed()] governs the run.
#'
#' @section Long runs:
#' A call that lasts over a second shows a progress bar in an interactive session. Set `options(epismc.progress = TRUE)`
#' or `FALSE` to choose. Ctrl-C stops any call; [interrupted_fit()] then has the draws of a sampler.
#'
#' @section Saving, and other processes:
#' Every object can be saved with [saveRDS()] and sent to another process. `threads` uses more cores within one call.
#' [pmmh()], [gibbs()], [continue_chains()] and [likelihood_grid()] also spread their work over the workers of the
#' current `future::plan()`, where epismc must be installed.
#'
#' @section Conditions:
#' Errors have the class `epismc_error`. Warnings have the class `epismc_warning`, and one of `epismc_zero_likelihood`,
#' `epismc_convergence`, `epismc_low_ess` and `epismc_suspect_input`.
#'
#' @references Nianqiao Ju, Jeremy Heng and Pierre E. Jacob (2021). Sequential Monte Carlo algorithms for agent-based
#'   models of disease transmission. arXiv:2101.12156.
#' @useDynLib epismc, .registration = TRUE, .fixes = "native_"
#' @importFrom stats coef logLik predict quantile simulate vcov weights
#' @keywords internal
"_PACKAGE"

.onLoad <- function(...) {
  # nolint: object_name_linter. R fixes the name.
  versions <- call_library("versions")
  if (versions$library %/% 1000 != versions$header %/% 1000 || versions$library < versions$header) {
    abort("epismc was linked to version ", versions$library, " of the C ABI, but needs ", versions$header)
  }
}
