# The library's enumerations, each in the order of its numbers in epismc.h.
enumerations <- list(
  kind = c("built_in", "static", "custom", "drawn"),
  stay = c("stages", "steps", "gamma", "lognormal", "weibull"),
  stream = c("count", "test", "record"),
  kernel = c("power", "exponential", "cauchy"),
  compartments = c("sis", "sir", "seir"),
  transmission = c("linear", "exponential"),
  pressure = c("share", "count"),
  observe = c("prevalence", "incidence"),
  family = c("binomial", "poisson", "negative_binomial"),
  domain = c("real", "positive", "probability"),
  method = c(
    "auto",
    "bootstrap",
    "auxiliary",
    "controlled",
    "approximate_auxiliary",
    "approximate_controlled",
    "alive"
  ),
  resampling = c("systematic", "stratified", "multinomial"),
  twist = c("none", "next_report", "mean_field", "translated_poisson", "clustered", "agent_level"),
  fit = c("not_fitted", "converged", "damped", "fell_back"),
  zero = c("none", "impossible", "particles_ran_out"),
  warning = c(NA, "noisy", "contradicted", "particles_ran_out", "few_samples"),
  likelihood = c("filter", "exact", "static"),
  estimator = c("exact", "translated_poisson", "monte_carlo", "alive"),
  sampler = c("exact", "swaps", "approximate"),
  prior = c("fixed", "flat", "normal", "student_t", "log_normal", "gamma", "beta", "uniform"),
  status = c(
    "ok",
    "invalid",
    "unsupported",
    "limit",
    "out_of_memory",
    "callback",
    "cancelled",
    "saved",
    "busy",
    "internal"
  )
)

to_code <- function(value, enumeration) match(value, enumerations[[enumeration]]) - 1L
from_code <- function(code, enumeration) enumerations[[enumeration]][code + 1]
check_option <- function(value, name) check_choice(value, enumerations[[name]], name)

# Runs one task of the C shim. Its results are stored in an environment, which is returned. `progress` replaces
# the progress bar.
call_library <- function(task, problem = list(), ..., results = new.env(parent = emptyenv()), progress = NULL) {
  bar <- progress_bar()
  on.exit(bar$close())
  fail <- function(status, message) {
    abort(
      in_users_terms(message, problem$model$ids, problem$clock, problem$tests),
      class = paste0("epismc_", from_code(status, "status"))
    )
  }
  arguments <- c(list(...), problem, list(fail = fail, progress = progress %||% bar$update))
  .Call(native_run_task, task, arguments, results) # nolint: object_usage_linter. useDynLib() defines it.
  results
}

# A model, its parameters and the data, as the shim reads them.
new_problem <- function(model, theta = NULL, data = NULL) {
  clock <- data$clock %||% model$clock
  coded <- unclass(model)
  if (has_streams(model)) {
    coded <- with_timing(coded, data$timing %||% model$timing)
  }
  for (name in intersect(c("kind", "compartments", "transmission", "observe", "family"), names(model))) {
    coded[[name]] <- to_code(model[[name]], name)
  }
  coded$layers <- lapply(model$layers, function(layer) replace(layer, "pressure", to_code(layer$pressure, "pressure")))
  list(
    model = coded,
    theta = unname(theta),
    clock = clock,
    times = step_count(data),
    rows = data$rows,
    reports = report_codes(data),
    tests = data$tests,
    dynamics = if (model$kind == "custom") dynamics_callback(model, clock)
  )
}

no_report <- -1L
missing_report <- -2L

report_codes <- function(data) {
  as.integer(ifelse(is.na(data$counts), ifelse(data$due, missing_report, no_report), data$counts))
}

# What a message quotes, or has in the brackets of a parameter's name, is the user's own text.
users_text <- "(?:\"(?:[^\"\\\\]|\\\\.)*\"|(?<=\\w)\\[[^]]*\\])(*SKIP)(*FAIL)|"

replace_numbers <- function(text, pattern, replacement) {
  found <- gregexpr(paste0(users_text, pattern), text, perl = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), function(numbers) replacement(as.numeric(numbers)))
  text
}

# The library counts agents, times, tests, chains and points from 0.
in_users_terms <- function(text, ids, clock, tests = NULL) {
  text <- replace_numbers(text, "\\b(chain|point) \\K[0-9]+\\b", function(index) id_labels(index + 1))
  if (!is.null(clock)) {
    text <- replace_numbers(text, "\\btime \\K[0-9]+\\b", function(step) time_labels(to_times(clock, step)))
  }
  # After the times, as an id may read like one.
  if (!is.null(ids)) {
    text <- replace_numbers(text, "\\bagent \\K[0-9]+\\b", function(agent) id_labels(ids[agent + 1]))
  }
  if (!is.null(tests)) {
    found <- gregexpr("\\btests\\[[0-9]+\\]", text)
    label <- function(named) test_labels(tests, as.numeric(gsub("[^0-9]", "", named)) + 1, ids)[seq_along(named)]
    regmatches(text, found) <- lapply(regmatches(text, found), label)
  }
  text
}

seconds_now <- function() as.double(Sys.time())

# Draws nothing for the first second, so that quick calls stay silent.
progress_bar <- function() {
  if (!isTRUE(getOption("epismc.progress", interactive()))) {
    return(list(update = NULL, close = function() NULL))
  }
  began <- seconds_now()
  shown_line <- ""
  update <- function(done_and_total) {
    elapsed <- seconds_now() - began
    share <- min(1, done_and_total[1] / max(1, done_and_total[2]))
    filled <- round(30 * share)
    line <- sprintf("\r[%s%s] %3.0f%% %4.0f s", strrep("=", filled), strrep(" ", 30 - filled), 100 * share, elapsed)
    if (elapsed >= 1 && line != shown_line) {
      cat(line, file = stderr())
      shown_line <<- line
    }
  }
  close <- function() if (nzchar(shown_line)) cat("\r", strrep(" ", nchar(shown_line)), "\r", sep = "", file = stderr())
  list(update = update, close = close)
}
