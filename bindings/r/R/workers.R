# Spreads jobs over the workers of a future plan, and stops them when the caller stops.

# A plan can have been set only if the future package is loaded.
uses_workers <- function() isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")

# Runs of neighbours, one for each worker. With more jobs than workers, some would not begin until others had ended.
worker_shares <- function(count) {
  workers <- min(future::nbrOfWorkers(), count, 1000)
  unname(split(seq_len(count), ceiling(seq_len(count) * workers / count)))
}

# Calls `work(job, results, progress)` on each job, and gives what each left in its `results`. If the call ends early,
# the workers are stopped, and `keep` gets their results so far. `functions` are the user's own among the jobs: future
# must look into them to send along the global variables they use.
on_workers <- function(jobs, work, functions, keep = function(results) NULL) {
  functions <- Filter(is.function, functions)
  names(functions) <- sprintf("user_function_%d", seq_along(functions))
  expression <- as.call(c(quote(`{`), lapply(names(functions), as.name), quote(attempt(work, job, stop_file))))
  # A busy worker reads no messages, and future cannot signal it.
  stop_file <- tempfile("epismc-stop-", tempdir(check = TRUE))
  futures <- vector("list", length(jobs))
  bar <- progress_bar()
  on.exit({
    file.create(stop_file)
    bar$close()
    so_far <- stopped_results(futures, jobs, work, stop_file)
    keep(so_far)
  })
  for (index in seq_along(jobs)) {
    given <- list(attempt = attempt_job, work = work, job = jobs[[index]], stop_file = stop_file)
    scope <- list2env(c(functions, given), parent = baseenv())
    suspendInterrupts(
      futures[[index]] <- future::future(expression, substitute = FALSE, envir = scope, packages = "epismc")
    )
  }
  results <- awaited_results(futures, bar)
  on.exit(bar$close())
  results
}

# An interrupt in the middle of a worker's answer would leave its connection unusable.
has_answered <- function(future) suspendInterrupts(future::resolved(future))

# The first failure ends the wait.
awaited_results <- function(futures, bar) {
  results <- vector("list", length(futures))
  waiting <- seq_along(futures)
  while (length(waiting) > 0) {
    Sys.sleep(0.01)
    for (index in waiting[vapply(futures[waiting], has_answered, TRUE)]) {
      outcome <- suspendInterrupts(future::value(futures[[index]]))
      if (inherits(outcome$failure, "interrupt")) {
        abort("a worker was interrupted", class = "epismc_cancelled")
      } else if (!is.null(outcome$failure)) {
        stop(outcome$failure)
      }
      results[[index]] <- outcome$results
      waiting <- setdiff(waiting, index)
    }
    if (!is.null(bar$update)) bar$update(c(length(futures) - length(waiting), length(futures)))
  }
  results
}

# What a worker runs. Ctrl-C in a terminal reaches workers too, and they must answer all the same.
attempt_job <- function(work, job, stop_file) {
  results <- new.env(parent = emptyenv())
  progress <- function(done_and_total) if (file.exists(stop_file)) abort("stopped", class = "epismc_cancelled")
  suspendInterrupts({
    failure <- tryCatch(error = identity, interrupt = identity, {
      allowInterrupts(work(job, results = results, progress = progress))
      NULL
    })
    list(results = as.list(results), failure = failure)
  })
}

# A worker on another machine cannot see the file, so the wait is bounded, and a second Ctrl-C ends it.
patience_in_seconds <- 60

# A job that has no answer is begun here, where it stops at once and so gives the state that it starts from.
stopped_results <- function(futures, jobs, work, stop_file) {
  is_over <- function(future) is.null(future) || tryCatch(has_answered(future), error = function(error) TRUE)
  deadline <- seconds_now() + patience_in_seconds
  tryCatch(
    while (!all(vapply(futures, is_over, TRUE)) && seconds_now() < deadline) Sys.sleep(0.01),
    interrupt = function(condition) NULL
  )
  answer <- function(future) if (!is.null(future) && has_answered(future)) future::value(future)
  Map(
    function(future, job) {
      outcome <- tryCatch(answer(future), error = function(error) NULL)
      (outcome %||% attempt_job(work, job, stop_file))$results
    },
    futures,
    jobs
  )
}

user_functions <- function(model, ...) list(model[["dynamics"]], model[["initial"]], ...)
