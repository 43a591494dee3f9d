// The data of a model's streams. A stream's number is its place in StateModel::observe.

#ifndef EPISMC_ROWS_HPP
#define EPISMC_ROWS_HPP

#include "core.hpp"

namespace epismc {

struct CountRow {
    std::size_t stream;
    std::size_t time;
    /// Or missing_report, which closes a window of entries too.
    std::int64_t count;
    std::size_t stratum = 0;
};

struct TestRow {
    std::size_t stream;
    std::size_t time;
    std::size_t agent;
    bool positive;
};

/// An entry at some time of an interval, which includes its ends.
struct RecordRow {
    std::size_t stream;
    std::size_t agent;
    std::size_t earliest;
    std::size_t latest = earliest;
};

/// In any order. A line list without rows has recorded nobody.
struct Rows {
    std::vector<CountRow> counts{};
    std::vector<TestRow> tests{};
    std::vector<RecordRow> records{};
};

namespace detail {

/// A number too large for C stays too large, and does not wrap round to one of the negative marks.
inline std::int64_t saturated(std::size_t value) noexcept {
    return static_cast<std::uint64_t>(value) > INT64_MAX ? INT64_MAX : static_cast<std::int64_t>(value);
}

inline std::int64_t time_or_end(const std::optional<std::size_t> &time) noexcept {
    return time ? saturated(*time) : EPISMC_END_OF_DATA;
}

inline std::vector<epismc_row> to_c(const Rows &rows) {
    std::vector<epismc_row> raw;
    raw.reserve(rows.counts.size() + rows.tests.size() + rows.records.size());
    for (const CountRow &row : rows.counts) {
        raw.push_back({row.stream, EPISMC_STREAM_COUNT, row.stratum, row.time, row.count});
    }
    for (const TestRow &row : rows.tests) {
        raw.push_back({row.stream, EPISMC_STREAM_TEST, row.agent, row.time, row.positive});
    }
    for (const RecordRow &row : rows.records) {
        raw.push_back({row.stream, EPISMC_STREAM_RECORD, row.agent, row.earliest, saturated(row.latest)});
    }
    return raw;
}

inline Rows from_c(const std::vector<epismc_row> &raw) {
    Rows rows;
    for (const epismc_row &row : raw) {
        if (row.kind == EPISMC_STREAM_COUNT) {
            rows.counts.push_back({row.stream, row.time, row.value, row.subject});
        } else if (row.kind == EPISMC_STREAM_TEST) {
            rows.tests.push_back({row.stream, row.time, row.subject, row.value != 0});
        } else {
            rows.records.push_back({row.stream, row.subject, row.time, static_cast<std::size_t>(row.value)});
        }
    }
    return rows;
}

} // namespace detail

} // namespace epismc

#endif
