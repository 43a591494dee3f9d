//! Backward information filters: approximations of the likelihood of later reports.
