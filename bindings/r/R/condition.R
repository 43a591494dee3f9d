#' Condition one step of your own simulator on a report
#'
#' For a simulator that keeps its own loop. Each agent is counted independently with its probability, and `count` is
#' reported. This gives the probability of that report, and a draw of who was counted given it.
#'
#' @param probabilities Each agent's probability of being counted in this step.
#' @param count The report.
#' @param reporting The reporting rate.
#' @param dispersion The dispersion, for the negative binomial.
#' @param carried The number counted in earlier steps that the report also covers.
#' @param reporting_multiplier A known factor on the reporting rate over time, as in [agent_model()].
#' @param time,start The time of the report, and that from which `reporting_multiplier` counts, by default 0.
#' @inheritParams agent_model
#' @inheritParams particle_filter
#' @return A list of the `log_likelihood`, and `agents`, a logical vector.
#' @examples
#' condition_on_report(c(0.1, 0.5, 0.9, 0.3), count = 2, reporting = 0.8, seed = 1)
#' @export
condition_on_report <- function(
  probabilities,
  count,
  reporting,
  family = "binomial",
  dispersion = NULL,
  carried = 0,
  seed = NULL,
  reporting_multiplier = NULL,
  time = NULL,
  start = NULL
) {
  family <- check_option(family, "family")
  if ((family == "negative_binomial") == is.null(dispersion)) {
    abort("give `dispersion` for the negative binomial, and only then")
  }
  if (!is.null(reporting_multiplier) && is.null(time)) {
    abort("give the `time` of the report, to say which value of `reporting_multiplier` holds")
  }
  clock <- new_clock(start)
  each <- if (family == "binomial") as_probabilities else as_non_negative
  found <- call_library(
    "condition",
    reporting_multiplier = multiplier_series(reporting_multiplier, clock, "`reporting_multiplier`", each),
    time = if (!is.null(time)) one_step(clock, time),
    probabilities = as_probabilities(probabilities, element_of("`probabilities`")),
    count = check_count(count),
    carried = check_count(carried),
    observe = 0L,
    family = to_code(family, "family"),
    reporting = check_number(reporting),
    dispersion = check_number(dispersion %||% 0, "dispersion"),
    seed = resolve_seed(seed)
  )
  if (found$log_likelihood == -Inf) {
    warn("the likelihood is zero: these agents cannot give a report of ", count, class = "epismc_zero_likelihood")
  }
  list(log_likelihood = found$log_likelihood, agents = stats::setNames(as.logical(found$agents), names(probabilities)))
}
