// Warnings about input that is allowed, but is probably not what was meant.

#ifndef EPISMC_ADVICE_HPP
#define EPISMC_ADVICE_HPP

#include "model.hpp"

namespace epismc {

/// What a column of text is used for.
enum class LabelKind : std::int32_t {
    covariate = EPISMC_LABELS_COVARIATE,
    group = EPISMC_LABELS_GROUP,
    id = EPISMC_LABELS_ID,
};

/// Sentences about labels that differ only in spelling, marks of a missing value, and stray words among numbers.
/// `name` is what they call the column.
inline std::vector<std::string> label_warnings(const std::string &name, const std::vector<std::string> &labels,
                                               LabelKind kind) {
    return detail::lines(epismc_labels_warnings, name.c_str(), detail::c_strings(labels), kind);
}

/// Sentences about a first window of incidence that is shorter than the others, a long stretch without data, a
/// stream without rows, and a line list whose end is not known.
inline std::vector<std::string> data_warnings(const Model &model, const Observations &observations) {
    return detail::lines(epismc_model_data_warnings, model, observations);
}

} // namespace epismc

#endif
