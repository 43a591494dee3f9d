withr::local_options(warnPartialMatchDollar = TRUE, epismc.progress = FALSE, .local_envir = teardown_env())
