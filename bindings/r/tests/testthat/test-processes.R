test_that("forked children work after a threaded run", {
  estimate <- function(seed) {
    logLik(particle_filter(
      agent_model("sis", 500, 0.1, 0.5, 0.2),
      40:49,
      c(reporting = 0.8),
      512,
      seed = seed,
      threads = 2
    ))
  }
  expected <- lapply(1:2, estimate)
  expect_identical(parallel::mclapply(1:2, estimate, mc.cores = 2), expected)
})

test_that("a cluster of workers gives the results of one process", {
  skip_if_not_installed("future")
  # A script's functions find their variables in the global environment, which a worker does not share.
  assign("prior_centre", 0.6, globalenv())
  withr::defer(rm("prior_centre", envir = globalenv()))
  log_prior <- local(function(theta) -abs(theta[["reporting"]] - prior_centre), globalenv())
  guide <- bif(small_model(), small_counts, small_theta, seed = 1)
  work <- function() {
    fit <- small_fit(60, chains = 3, particles = 8, log_prior = log_prior)
    list(
      as.data.frame(fit),
      summary(fit),
      as.data.frame(quietly(continue_chains(fit, 20))),
      predict(fit, 2, samples = 20, seed = 1),
      as.array(quietly(pmmh(ward_model(), ward_data, 20, chains = 2, particles = 32, seed = 1))),
      likelihood_grid(small_model(), small_counts, small_theta, list(reporting = 1:7 / 8), seed = 1, bif = guide)
    )
  }
  expected <- work()
  cluster <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, function(paths) base::.libPaths(paths), .libPaths())
  before <- future::plan(future::cluster, workers = cluster)
  withr::defer(future::plan(before))
  expect_identical(work(), expected)

  home <- Sys.getpid()
  elsewhere <- function(theta) if (Sys.getpid() == home) 0 else stop("on a worker")
  expect_error(small_fit(10, chains = 2, log_prior = elsewhere), "on a worker")
})

test_that("Ctrl-C stops a run, after a progress bar, and its chains can go on", {
  skip_if_not_installed("callr")
  child <- callr::r_bg(stderr = "|", function() {
    options(epismc.progress = TRUE)
    sample <- function(iterations) {
      model <- epismc::agent_model("sis", 200, 0.1, 0.5, 0.2)
      epismc::pmmh(
        model,
        15:24,
        iterations,
        chains = 2,
        warmup = 0,
        start = c(reporting = 0.8),
        particles = 64,
        threads = 2,
        seed = 1
      )
    }
    outcome <- tryCatch(sample(1e7), interrupt = function(condition) "interrupted")
    options(epismc.progress = FALSE)
    continued <- as.array(epismc::continue_chains(epismc::interrupted_fit(), 5))
    list(outcome = outcome, continued = continued, whole = as.array(sample(nrow(continued))))
  })
  withr::defer(child$kill())
  shown <- ""
  while (child$is_alive() && !grepl("%", shown, fixed = TRUE)) {
    child$poll_io(1000)
    shown <- paste0(shown, child$read_error())
  }
  child$interrupt()
  child$wait(120000)
  result <- child$get_result()
  expect_equal(result$outcome, "interrupted")
  expect_identical(result$continued, result$whole)
  expect_match(child$read_all_error(), "interrupted_fit()", fixed = TRUE)
})
