-- A dominating set: each node returns whether it is a member, and every other node must have a neighbour
-- that is. Crashed nodes do not count. It measures the set's `size`.

local function is_dominated(graph, values, id)
	for _, other in graph:neighbours(id) do
		if values[other] and not graph:has_crashed(other) then
			return true
		end
	end
	return false
end

function check(graph, values)
	local size = 0
	for _, id in graph.ids do
		if graph:has_crashed(id) then
			continue
		elseif values[id] ~= nil and type(values[id]) ~= "boolean" then
			return false, `{graph:label(id)} returned neither true nor false`, { id }
		elseif values[id] then
			size += 1
		elseif not is_dominated(graph, values, id) then
			return false, `neither {graph:label(id)} nor any of its neighbours is in the set`, { id }
		end
	end
	measure("size", size)
	return true
end
