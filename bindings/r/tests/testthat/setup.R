withr::local_options(warnPartialMatchDollar = TRUE, epismc.progress = FALSE, .local_envir = teardown_env())
# Loading lubridate asks for the time zone. Without TZ, R asks timedatectl, and warns where systemd is not running.
if (!nzchar(Sys.getenv("TZ"))) withr::local_envvar(TZ = "UTC", .local_envir = teardown_env())
