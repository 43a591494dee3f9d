# Results that cannot be trusted, and likelihoods of zero. The library decides, and words them.

# `kind` is a name in `enumerations$warning`. Objects from the first release have none.
poor_run_text <- function(kind) {
  if (isTRUE(!is.na(kind))) call_library("warning_message", warning = to_code(kind, "warning"))$message
}

warn_of_poor_run <- function(kind, before = NULL) {
  if (!is.na(kind)) {
    warn(before, poor_run_text(kind), class = c(if (kind == "few_samples") "epismc_low_ess", "epismc_poor_filter"))
  }
}

# Warns about what smoothing or a forecast `found`, and returns the kind of the warning.
judge_samples <- function(found, samples) {
  kind <- from_code(found$warning, "warning")
  worth <- sprintf("the %.0f samples are worth only about %s. ", samples, round(found$ess, 1))
  warn_of_poor_run(kind, if (identical(kind, "few_samples")) worth)
  kind
}

clause_in_users_terms <- function(bytes, model, data) {
  if (length(bytes) == 0) NA_character_ else in_users_terms(sentences(bytes), model$ids, data$clock)
}

# Why the data are impossible, or NA if that cannot be proved.
impossibility <- function(model, theta, data) {
  clause_in_users_terms(call_library("impossibility", new_problem(model, theta, data))$explanation, model, data)
}

# Filters from the first release have only the time and the reason.
explain_zero <- function(diagnostics) {
  fault <- if (diagnostics$zero_reason == "impossible") "the data are impossible" else "the particles ran out"
  diagnostics$zero_explanation %||% paste0("at time ", time_labels(diagnostics$zero_time), ": ", fault)
}

warn_zero <- function(explanation, where = NULL) {
  if (is.na(explanation)) {
    explanation <- "in this estimate, though the data may be possible: try more particles or another method"
  }
  warn("the likelihood is zero", where, " ", explanation, class = "epismc_zero_likelihood")
}
