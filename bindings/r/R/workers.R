# A plan can have been set only if the future package is loaded.
uses_workers <- function() isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")

# Calls `work` on each job, on the workers of the current plan. `functions` are the user's own among the jobs: future
# must look into them to send along the global variables they use.
on_workers <- function(jobs, work, functions) {
  functions <- Filter(is.function, functions)
  names(functions) <- sprintf("user_function_%d", seq_along(functions))
  expression <- as.call(c(quote(`{`), lapply(names(functions), as.name), quote(work(job))))
  futures <- lapply(jobs, function(job) {
    scope <- list2env(c(functions, list(work = work, job = job)), parent = baseenv())
    future::future(expression, substitute = FALSE, envir = scope, packages = "epismc")
  })
  bar <- progress_bar()
  on.exit(bar$close())
  while (!is.null(bar$update) && !all(finished <- vapply(futures, future::resolved, TRUE))) {
    bar$update(c(sum(finished), length(finished)))
    Sys.sleep(0.1)
  }
  lapply(futures, future::value)
}

user_functions <- function(model, ...) list(model[["dynamics"]], model[["initial"]], ...)
