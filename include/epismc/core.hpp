// Errors, arrays, handles and callbacks: what every call into the library shares.

#ifndef EPISMC_CORE_HPP
#define EPISMC_CORE_HPP

#include "../epismc.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace epismc {

/// Why a call failed. epismc.h explains each value of this and the other enumerations.
enum class Status : std::int32_t {
    invalid = EPISMC_ERROR_INVALID,
    unsupported = EPISMC_ERROR_UNSUPPORTED,
    limit = EPISMC_ERROR_LIMIT,
    out_of_memory = EPISMC_ERROR_OUT_OF_MEMORY,
    callback = EPISMC_ERROR_CALLBACK,
    cancelled = EPISMC_ERROR_CANCELLED,
    saved = EPISMC_ERROR_SAVED,
    busy = EPISMC_ERROR_BUSY,
    internal = EPISMC_ERROR_INTERNAL,
};

/// A failed call. what() is the library's message.
class Error : public std::runtime_error {
public:
    Error(Status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    Status status() const noexcept { return status_; }

private:
    Status status_;
};

/// Watches a long call, on the calling thread. It returns true to go on, and false to cancel.
using Progress = std::function<bool(std::uint64_t done, std::uint64_t total)>;

/// A saved state.
using Bytes = std::vector<std::uint8_t>;

/// A 0 or 1 for each agent or time.
using Flags = std::vector<std::uint8_t>;

namespace detail {
inline std::size_t product(std::size_t first, std::size_t second) {
    if (second != 0 && first > SIZE_MAX / second) {
        throw Error(Status::limit, std::to_string(first) + " times " + std::to_string(second) + " values are too many");
    }
    return first * second;
}
} // namespace detail

/// Values with several indices, of which the last runs fastest.
template <class T, std::size_t Rank> struct Array {
    std::array<std::size_t, Rank> shape{};
    std::vector<T> values;

    Array() = default;

    /// All zeros.
    explicit Array(const std::array<std::size_t, Rank> &extents) : shape(extents) {
        std::size_t size = 1;
        for (const std::size_t extent : shape) {
            size = detail::product(size, extent);
        }
        values.resize(size);
    }

    template <class... Index> T &operator()(Index... index) { return values[offset(index...)]; }
    template <class... Index> const T &operator()(Index... index) const { return values[offset(index...)]; }

    /// A copy of the part with one value of the first index, such as one trajectory of many.
    auto slice(std::size_t first) const {
        static_assert(Rank > 1, "a slice needs two indices or more");
        if (first >= shape[0]) {
            throw Error(Status::invalid, "there is no slice " + std::to_string(first));
        }
        const auto size = static_cast<std::ptrdiff_t>(values.size() / shape[0]);
        const auto begin = values.begin() + static_cast<std::ptrdiff_t>(first) * size;
        if constexpr (Rank == 2) {
            return std::vector<T>(begin, begin + size);
        } else {
            Array<T, Rank - 1> part;
            for (std::size_t axis = 1; axis < Rank; ++axis) {
                part.shape[axis - 1] = shape[axis];
            }
            part.values.assign(begin, begin + size);
            return part;
        }
    }

private:
    template <class... Index> std::size_t offset(Index... index) const {
        static_assert(sizeof...(Index) == Rank, "one index for each axis");
        std::size_t place = 0;
        std::size_t axis = 0;
        ((place = place * shape[axis++] + static_cast<std::size_t>(index)), ...);
        return place;
    }
};

/// The library's memory, lent to a callback for one call.
template <class T> class View {
public:
    View(const T *data, std::size_t size) noexcept : data_(data), size_(size) {}
    const T &operator[](std::size_t index) const noexcept { return data_[index]; }
    const T *begin() const noexcept { return data_; }
    const T *end() const noexcept { return data_ + size_; }
    std::size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }

private:
    const T *data_;
    std::size_t size_;
};

/// The release of the loaded library, such as "0.1.0".
inline std::string version() { return epismc_version(); }

namespace detail {

/// What a callback threw on this thread, until the call that ran it has returned.
inline std::exception_ptr &thrown() noexcept {
    static thread_local std::exception_ptr exception;
    return exception;
}

/// Runs a callback. An exception becomes a failure code and a message, so that it never unwinds through the library.
template <class Body> std::int32_t contain(char *message, std::size_t capacity, const Body &body) noexcept {
    try {
        return body();
    } catch (const std::exception &exception) {
        std::snprintf(message, capacity, "%s", exception.what());
        thrown() = std::current_exception();
    } catch (...) {
        std::snprintf(message, capacity, "%s", "it threw an exception");
        thrown() = std::current_exception();
    }
    return 1;
}

inline std::int32_t report_progress(void *progress, std::uint64_t done, std::uint64_t total) noexcept {
    return contain(nullptr, 0, [&] { return (*static_cast<const Progress *>(progress))(done, total) ? 0 : 1; });
}

template <class T> void release(void *data) noexcept { delete static_cast<T *>(data); }

/// From now on the library frees a callback's data, through release().
template <class T> void hand_over(std::unique_ptr<T> &data) noexcept { std::ignore = data.release(); }

struct AnyHandle {};

template <class T> inline constexpr bool is_vector = false;
template <class T> inline constexpr bool is_vector<std::vector<T>> = true;

/// Calls `function` with the C form of its arguments, and then `error`. `Left` of them are still to be converted:
/// each step takes the first, and puts what stands for it last.
template <std::size_t Left, class Function, class First, class... Rest>
epismc_status invoke(Function function, epismc_error **error, First &&first, Rest &&...rest) {
    using Plain = std::decay_t<First>;
    if constexpr (Left == 0) {
        return function(first, rest..., error);
    } else if constexpr (is_vector<Plain>) {
        return detail::invoke<Left - 1>(function, error, rest..., first.data(), first.size());
    } else if constexpr (std::is_base_of_v<AnyHandle, Plain>) {
        return detail::invoke<Left - 1>(function, error, rest..., first.get());
    } else if constexpr (std::is_same_v<Plain, Progress>) {
        return detail::invoke<Left - 1>(function, error, rest..., first ? &report_progress : nullptr,
                                        const_cast<Progress *>(&first));
    } else if constexpr (std::is_enum_v<Plain>) {
        return detail::invoke<Left - 1>(function, error, rest..., static_cast<std::int32_t>(first));
    } else {
        return detail::invoke<Left - 1>(function, error, rest..., first);
    }
}

inline void check_version() {
    constexpr std::uint32_t needed = 1000 * EPISMC_ABI_VERSION_MAJOR + EPISMC_ABI_VERSION_MINOR;
    const std::uint32_t loaded = epismc_abi_version();
    if (loaded / 1000 != needed / 1000 || loaded < needed) {
        throw Error(Status::unsupported, "the loaded library has ABI version " + std::to_string(loaded) +
                                             ", but this program was compiled for " + std::to_string(needed));
    }
}

inline void check(epismc_status code, epismc_error *error) {
    const std::unique_ptr<epismc_error, void (*)(epismc_error *)> owner(error, epismc_error_free);
    const std::exception_ptr exception = std::exchange(thrown(), nullptr);
    if (code != EPISMC_OK) {
        if (exception) {
            std::rethrow_exception(exception);
        }
        throw Error(static_cast<Status>(code), epismc_error_message(error));
    }
}

template <class Function, class... Arguments> void call(Function function, Arguments &&...arguments) {
    check_version();
    epismc_error *error = nullptr;
    const epismc_status code = detail::invoke<sizeof...(Arguments)>(function, &error, arguments...);
    check(code, error);
}

/// Calls a function whose last output is one value.
template <class T, class... Arguments> T value(Arguments &&...arguments) {
    T output{};
    call(arguments..., &output);
    return output;
}

/// Calls a function whose last output is a struct with its size.
template <class T, class... Arguments> T sized(Arguments &&...arguments) {
    T output{};
    call(arguments..., &output, sizeof output);
    return output;
}

/// Calls a function whose last output is an array.
template <class T, std::size_t Rank, class... Arguments>
Array<T, Rank> array(const std::array<std::size_t, Rank> &shape, Arguments &&...arguments) {
    Array<T, Rank> output(shape);
    call(arguments..., output.values);
    return output;
}

template <class T, class... Arguments> std::vector<T> vector(std::size_t size, Arguments &&...arguments) {
    return array<T, 1>({size}, arguments...).values;
}

/// Calls a function whose last output is bytes.
template <class... Arguments> Bytes bytes(Arguments &&...arguments) {
    const std::unique_ptr<epismc_bytes, void (*)(epismc_bytes *)> owner(value<epismc_bytes *>(arguments...),
                                                                        epismc_bytes_free);
    const std::uint8_t *data = nullptr;
    const auto size = value<std::size_t>(epismc_bytes_view, owner.get(), &data);
    return Bytes(data, data + size);
}

/// Calls a function whose last output is text with a newline after each sentence.
template <class... Arguments> std::vector<std::string> lines(Arguments &&...arguments) {
    const Bytes text = bytes(arguments...);
    std::istringstream stream(std::string(text.begin(), text.end()));
    std::vector<std::string> sentences;
    for (std::string line; std::getline(stream, line);) {
        sentences.push_back(line);
    }
    return sentences;
}

/// The library's own defaults, so that they stand in one place.
template <class T> T defaults(epismc_status (*fill)(T *, std::size_t, epismc_error **)) { return sized<T>(fill); }

template <class Enum> std::int32_t code(Enum enumerator) { return static_cast<std::int32_t>(enumerator); }

/// The result points into its argument.
inline std::vector<const char *> c_strings(const std::vector<std::string> &texts) {
    std::vector<const char *> pointers;
    pointers.reserve(texts.size());
    for (const std::string &text : texts) {
        pointers.push_back(text.c_str());
    }
    return pointers;
}

/// The C form of a handle or a number that may be left out. It points into its argument.
template <class T> auto or_null(const std::optional<T> &given) noexcept {
    if constexpr (std::is_base_of_v<AnyHandle, T>) {
        return given ? given->get() : nullptr;
    } else {
        return given ? &*given : nullptr;
    }
}

/// A handle that a call has just stored, and that nothing owns yet.
template <class T> struct Fresh {
    T *pointer;
};

template <class T, class... Arguments> Fresh<T> fresh(Arguments &&...arguments) { return {value<T *>(arguments...)}; }

/// Owns an immutable handle, which copies share.
template <class T, void (*Free)(T *)> class Shared : public AnyHandle {
public:
    template <class U> explicit Shared(Fresh<U> handle) : pointer_(handle.pointer, Free) {}
    explicit Shared(std::shared_ptr<const T> pointer) : pointer_(std::move(pointer)) {}
    const T *get() const noexcept { return pointer_.get(); }

private:
    std::shared_ptr<const T> pointer_;
};

/// Owns a handle that calls change. A copy is a clone.
template <class T, void (*Free)(T *), epismc_status (*Clone)(const T *, T **, epismc_error **)>
class Cloned : public AnyHandle {
public:
    template <class U> explicit Cloned(Fresh<U> handle) : pointer_(handle.pointer, Free) {}
    Cloned(const Cloned &other) : Cloned(fresh<T>(Clone, other)) {}
    Cloned(Cloned &&) noexcept = default;
    Cloned &operator=(Cloned other) noexcept {
        pointer_.swap(other.pointer_);
        return *this;
    }
    ~Cloned() = default;
    T *get() noexcept { return pointer_.get(); }
    const T *get() const noexcept { return pointer_.get(); }

protected:
    /// Keeps the handle alive for as long as something that it owns is in use.
    template <class Part> std::shared_ptr<const Part> share(const Part *part) const { return {pointer_, part}; }

private:
    std::shared_ptr<T> pointer_;
};

} // namespace detail

/// A random stream. Each thread needs its own.
class Rng : public detail::Cloned<epismc_rng, epismc_rng_free, epismc_rng_clone> {
public:
    explicit Rng(std::uint64_t seed) : Cloned(detail::fresh<epismc_rng>(epismc_rng_new, seed)) {}

    /// Draws from [0, 1).
    std::vector<double> uniform(std::size_t draws) { return detail::vector<double>(draws, epismc_rng_uniform, *this); }
};

} // namespace epismc

#endif
