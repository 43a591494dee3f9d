# Contacts between all agents, weighted by their places or their groups.

struct SpatialKernel
    coordinates::Tuple
    shape::Int32
end

"""
    spatial_kernel(coordinates, shape)

Contacts that weaken with the Euclidean distance d in these columns of `agents`, such as `(:x, :y)`. The pressure on an
agent is the sum over the others of their infectiousness times d^−k for the shape `:power`, exp(−d / k) for
`:exponential`, or 1 / (1 + (d / k)²) for `:cauchy`. The parameter k is `kernel`, or `kernel[layer]` if several layers
have one.
"""
spatial_kernel(coordinates::Any, shape::Symbol)::SpatialKernel =
    SpatialKernel(column_names(coordinates, "coordinates"), encode(:KERNEL, shape, "shape"))

function new_contacts(kernel::SpatialKernel, agents::Any, ::Roster, ::Bool)::Handle{:contacts}
    axes = [floats(column(agents, name), name) for name in kernel.coordinates]
    coordinates = Float64[value for place in zip(axes...) for value in place]
    return C.contacts_new_spatial(coordinates, length(axes), kernel.shape, neutral(:positive))
end

struct MixingMatrix
    column::Symbol
    matrix::Matrix{Float64}
    rows::Dict{Any,Int}
end

"""
    mixing_matrix(column, matrix; groups = 1:size(matrix, 1))

Contacts between the groups in this column of `agents`. `groups` holds the label of each row and column of `matrix`.
Rows are those at risk, as in contact surveys: the pressure on an agent is the sum over groups of its row times the mean
infectiousness there, itself counted. An empty group adds 0, and an agent whose label is `missing` has no such contacts.
"""
function mixing_matrix(column::Symbol, matrix::AbstractMatrix; groups::Any=1:size(matrix, 1))::MixingMatrix
    side = length(groups)
    size(matrix) == (side, side) || refuse("the mixing matrix has the size $(size(matrix)), for $side groups")
    rows = Dict{Any,Int}()
    for (row, label) in enumerate(groups)
        get!(rows, label_key(label), row) == row || refuse("groups has $(repr(label)) twice")
    end
    return MixingMatrix(column, reshape(floats(matrix, "matrix"), side, side), rows)
end

function new_contacts(mixing::MixingMatrix, agents::Any, ::Roster, ::Bool)::Handle{:contacts}
    labels = map(enumerate(column(agents, mixing.column))) do (agent, label)
        is_absent(label) && return C.constant(:NO_GROUP)
        get(mixing.rows, label_key(label)) do
            refuse("$(mixing.column)[$agent] is $(repr(label)), which is not among the mixing matrix's groups")
        end - 1
    end
    return C.contacts_new_mixing(Vector{Int64}(labels), permutedims(mixing.matrix))
end
