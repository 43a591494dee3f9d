# Warnings about input that is allowed, but is probably not what was meant.

"Says each sentence once in a session, since a likelihood is often computed in a loop."
warn_once(sentence::AbstractString)::Nothing =
    @warn(sentence, maxlog = 1, _id = Symbol(sentence), _module = nothing, _file = nothing)

sentences(text::Handle{:bytes})::Vector{String} = split(C.renumbered(String(C.contents(text))), '\n'; keepempty=false)

warn_always(sentence::AbstractString)::Nothing = @warn(sentence, _module = nothing, _file = nothing)

"`kind` is `:covariate`, `:group` or `:id`. A column of numbers cannot be misspelt."
function warn_of_labels(labels::AbstractVector, name::Symbol, kind::Symbol)::Nothing
    all(label -> label isa Number || is_absent(label), labels) && return nothing
    texts = Optional{String}[is_absent(label) ? nothing : label_text(label) for label in labels]
    return foreach(warn_always, sentences(C.labels_warnings(string(name), texts, encode(:LABELS, kind))))
end

label_text(label::Any)::String = replace(string(label_key(label)), '\0' => "\\0")

zero_explanation(time::Int, reason::Symbol)::String =
    (reason == :impossible ? "the data are impossible under the model" : "the particles ran out") * " at time $time"

warn_of_zero(time::Int, reason::Symbol)::Nothing =
    warn_once("The likelihood is zero, since $(zero_explanation(time, reason)).")
