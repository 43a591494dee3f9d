# Runs in a child process. Each process that is well into the long run leaves a file, named by its id, in `folder`.
interrupted_session <- function(plan, task, folder) {
  calls <- 0
  noting <- function(theta) {
    calls <<- calls + 1
    if (calls == 100) file.create(file.path(folder, Sys.getpid()))
    0
  }
  environment(noting) <- list2env(list(folder = folder, calls = calls), parent = baseenv())
  model <- epismc::agent_model("sis", 20, 0.1, 0.5, 0.2)
  sample <- function(iterations, log_prior = function(theta) 0) {
    start <- c(reporting = 0.8)
    epismc::pmmh(model, 4:9, iterations, 3, 0, start = start, particles = 8, log_prior = log_prior, seed = 1)
  }
  try(epismc::pmmh(model, 1, 10, chains = 1, log_prior = function(theta) stop("an older run")), silent = TRUE)
  future::plan(plan, workers = 2)
  on.exit(future::plan("sequential"))
  long_run <- switch(
    task,
    start = function() sample(1e6, noting),
    continue = function() epismc::continue_chains(replace(sample(5), "log_prior", list(noting)), 1e6),
    grid = function() {
      dynamics <- function(previous, theta, time) list(S = 0.5, I = 0.5 + noting(theta))
      slow <- epismc::custom_model(dynamics, function(theta) list(S = 0.5, I = 0.5), 4)
      epismc::likelihood_grid(slow, rep(1, 1000), grid = list(reporting = 1:9999 / 1e4))
    }
  )
  found <- list(outcome = tryCatch(long_run(), interrupt = function(condition) "interrupted"))
  found$free <- future::nbrOfFreeWorkers()
  if (task != "grid") {
    found$kept <- as.array(epismc::interrupted_fit())
    found$continued <- as.array(epismc::continue_chains(epismc::interrupted_fit(), 5))
    future::plan("sequential")
    found$whole <- as.array(sample(nrow(found$continued)))
  }
  found
}

# A terminal sends Ctrl-C to the workers too, and an editor only to R itself.
after_interrupt <- function(plan, task, to_workers) {
  folder <- withr::local_tempdir()
  child <- callr::r_bg(interrupted_session, list(plan, task, folder), stdout = NULL, stderr = NULL)
  withr::defer(child$kill_tree())
  while (child$is_alive() && length(list.files(folder)) < 2) Sys.sleep(0.05)
  Sys.sleep(0.5)
  child$interrupt()
  if (to_workers) tools::pskill(as.integer(list.files(folder)), tools::SIGINT)
  child$wait(120000)
  child$get_result()
}

cases <- data.frame(
  plan = rep(c("multisession", "multicore"), each = 3),
  task = c("start", "continue", "grid"),
  to_workers = c(TRUE, FALSE)
)
for (case in split(cases, seq_len(nrow(cases)))) {
  test_that(paste("Ctrl-C frees the workers and keeps the draws:", case$plan, case$task), {
    skip_if_not_installed("callr")
    skip_if_not_installed("future")
    found <- after_interrupt(case$plan, case$task, case$to_workers)
    expect_equal(found$outcome, "interrupted")
    expect_equal(found$free, 2)
    if (case$task != "grid") {
      expect_gt(nrow(found$kept), 5)
      expect_equal(dim(found$continued), dim(found$kept) + c(5, 0, 0))
      expect_identical(found$continued, found$whole)
    }
  })
}

test_that("an error on one worker stops the others, and keeps the draws of all", {
  skip_if_not_installed("future")
  before <- future::plan(future::multicore, workers = 2)
  withr::defer(future::plan(before))
  marker <- withr::local_tempfile()
  calls <- 0
  fails_once <- function(theta) {
    calls <<- calls + 1
    if (calls > 2000 && dir.create(marker, showWarnings = FALSE)) stop("a fault in the prior")
    0
  }
  expect_error(small_fit(1e7, chains = 2, method = "exact", log_prior = fails_once), "a fault in the prior")
  continued <- as.array(quietly(continue_chains(interrupted_fit(), 5)))
  whole <- small_fit(nrow(continued), chains = 2, method = "exact", log_prior = fails_once)
  expect_identical(continued, as.array(whole))
})
