-- Inputs for consensus: each node gets a random number below `args.values`, which is 100 by default.
-- It judges nothing, so use it with the check `consensus`.

function inputs(graph, random)
	local by_id = {}
	for _, id in graph.ids do
		by_id[id] = random(args.values or 100)
	end
	return by_id
end
