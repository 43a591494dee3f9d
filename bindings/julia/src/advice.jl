# The library's words on suspect input, impossible data and poor runs.

"Says each sentence once in a session, since a likelihood is often computed in a loop."
warn_once(sentence::AbstractString)::Nothing =
    @warn(sentence, maxlog = 1, _id = Symbol(sentence), _module = nothing, _file = nothing)

lines(text::Handle{:bytes})::Vector{String} = split(String(C.contents(text)), '\n'; keepempty=false)
sentences(text::Handle{:bytes})::Vector{String} = C.renumbered.(lines(text))

warn_always(sentence::AbstractString)::Nothing = @warn(sentence, _module = nothing, _file = nothing)

"`kind` is `:covariate`, `:group` or `:id`. A column of numbers cannot be misspelt."
function warn_of_labels(labels::AbstractVector, name::Symbol, kind::Symbol)::Nothing
    all(label -> label isa Number || is_absent(label), labels) && return nothing
    texts = Optional{String}[is_absent(label) ? nothing : label_text(label) for label in labels]
    return foreach(warn_always, sentences(C.labels_warnings(string(name), texts, encode(:LABELS, kind))))
end

label_text(label::Any)::String = replace(string(label_key(label)), '\0' => "\\0")

warn_of_zero(explanation::Handle{:bytes})::Nothing =
    foreach(clause -> warn_once("The likelihood is zero $clause."), sentences(explanation))

warning_kind(code::Integer)::Optional{Symbol} = code == 0 ? nothing : decode(:WARNING, code)

warning_text(kind::Symbol)::String =
    unsafe_string(ccall(C.symbol(:epismc_warning_message), Cstring, (Int32,), encode(:WARNING, kind)))

"Warns if `code` is a warning, and returns its kind."
function warn_of_poor_run(code::Integer, before::String="")::Optional{Symbol}
    kind = warning_kind(code)
    kind === nothing || warn_always(before * warning_text(kind))
    return kind
end
