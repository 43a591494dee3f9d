# usage: julia generate.jl HEADER
# Prints src/c/generated.jl: the constants, structs and functions of the C header. `make header` runs it.

const SCALARS = Dict(
    "size_t" => "Csize_t", "double" => "Float64", "uint8_t" => "UInt8", "int32_t" => "Int32", "int64_t" => "Int64",
    "uint64_t" => "UInt64", "char" => "Cchar", "void" => "Cvoid",
)
const LINE_WIDTH = 120

"A field or an argument."
struct Declaration
    name::String
    base::String
    pointers::Int
    constant::Bool
    repeats::Int
end

function Declaration(text::AbstractString)
    words = [found.match for found in eachmatch(r"[a-z]\w*", text) if !(found.match in ("const", "struct"))]
    repeats = match(r"\[(\d+)\]", text)
    return Declaration(
        words[2], replace(words[1], "epismc_" => ""), count(==('*'), text), startswith(strip(text), "const"),
        repeats === nothing ? 1 : parse(Int, repeats[1]),
    )
end

declarations(text::AbstractString, separator::Char)::Vector{Declaration} =
    [Declaration(part) for part in split(text, separator) if !all(isspace, part)]

type_name(base::AbstractString)::String = get(SCALARS, base, join(uppercasefirst.(split(base, '_'))))

function field_type(field::Declaration)::String
    is_plain = haskey(SCALARS, field.base)
    field.pointers == 1 && is_plain && return "Ptr{$(type_name(field.base))}"
    (field.pointers > 0 || !is_plain) && return "Ptr{Cvoid}"
    return field.repeats > 1 ? "NTuple{$(field.repeats),$(type_name(field.base))}" : type_name(field.base)
end

function print_struct(name::AbstractString, fields::Vector{Declaration})::Nothing
    println("\nstruct ", type_name(name))
    foreach(field -> println("    ", field.name, "::", field_type(field)), fields)
    println("end")
end

"The kind of an argument, as `@abi` reads it, and the number of C arguments it stands for."
function kind(argument::Declaration, next::String, handles::Set{String})::Tuple{String,Int}
    base, is_handle = argument.base, argument.base in handles
    element = is_handle ? "Handle{:$base}" : base == "char" ? "String" : type_name(base)
    base == "progress_fn" && return "Progress", 2
    next == argument.name * "_length" && return "Array{$element}", 2
    next == "size" && return "Sized{$element}", 2
    argument.pointers == 2 && return is_handle ? "Out{$element}" : "Out{Ptr{UInt8}}", 1
    (argument.pointers == 0 || is_handle || base == "char") && return element, 1
    argument.constant || return "Out{$element}", 1
    return haskey(SCALARS, base) ? "Ref{$element}" : "Settings{$element}", 1
end

function print_function(name::AbstractString, arguments::Vector{Declaration}, handles::Set{String})::Nothing
    line, position = "@abi $name(", 1
    while position < length(arguments) # The last one is the error.
        argument_kind, used = kind(arguments[position], arguments[position+1].name, handles)
        text = "$(arguments[position].name)::$argument_kind"
        position += used
        text *= position < length(arguments) ? "," : ")"
        if length(line) + 1 + length(text) > LINE_WIDTH
            println(line)
            line = "   "
        end
        line *= (endswith(line, "(") ? "" : " ") * text
    end
    println(line)
end

function generate(header::String)::Nothing
    source = replace(replace(header, r"/\*.*?\*/"s => ""), r"//.*" => "")
    println("# Generated from include/epismc.h. To refresh it, run `make header`.\n")
    println("const CONSTANTS = Pair{Symbol,Int}[")
    for found in eachmatch(r"#define EPISMC_(\w+) \(?(-?\d+)", source)
        println("    :", found[1], " => ", found[2], ",")
    end
    println("]")
    for found in eachmatch(r"typedef struct epismc_(\w+) \{(.*?)\}"s, source)
        print_struct(found[1], declarations(found[2], ';'))
    end
    println()
    handles = Set(String(found[1]) for found in eachmatch(r"typedef struct epismc_(\w+) \w+;", source))
    for found in eachmatch(r"epismc_status epismc_(\w+)\((.*?)\);"s, source)
        print_function(found[1], declarations(found[2], ','), handles)
    end
end

generate(read(only(ARGS), String))
