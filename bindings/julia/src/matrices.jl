# The cells of a matrix that are not zero, without a look at every cell of a sparse one, however it is wrapped.

const Cells = Vector{CartesianIndex{2}}

is_filled(value::Any)::Bool = !(value isa Real && iszero(value))
mirrored(cells::Cells)::Cells = [CartesianIndex(cell[2], cell[1]) for cell in cells]
filled_among(matrix::AbstractMatrix, cells::Cells)::Cells = filter(cell -> is_filled(matrix[cell]), cells)

nonzero_cells(matrix::AbstractMatrix)::Cells = findall(is_filled, matrix)
nonzero_cells(matrix::Union{Adjoint{<:Any,<:AbstractMatrix},Transpose{<:Any,<:AbstractMatrix}})::Cells =
    mirrored(nonzero_cells(parent(matrix)))
nonzero_cells(matrix::Union{UpperTriangular,LowerTriangular})::Cells =
    filled_among(matrix, nonzero_cells(parent(matrix)))

function nonzero_cells(matrix::Union{Symmetric,Hermitian})::Cells
    stored = nonzero_cells(parent(matrix))
    return filled_among(matrix, union(stored, mirrored(stored)))
end

function nonzero_cells(matrix::Union{Diagonal,Bidiagonal,Tridiagonal,SymTridiagonal})::Cells
    side = size(matrix, 1)
    band = [CartesianIndex(row, near) for row in 1:side for near in max(1, row - 1):min(side, row + 1)]
    return filled_among(matrix, band)
end

function nonzero_cells(part::SubArray{<:Any,2,<:AbstractMatrix,<:NTuple{2,AbstractVector{<:Integer}}})::Cells
    all(allunique, parentindices(part)) || return findall(is_filled, part)
    rows, columns = (Dict(index => place for (place, index) in enumerate(kept)) for kept in parentindices(part))
    inside = filter(cell -> haskey(rows, cell[1]) && haskey(columns, cell[2]), nonzero_cells(parent(part)))
    return [CartesianIndex(rows[cell[1]], columns[cell[2]]) for cell in inside]
end
