-- A flood that survives loss. The news carries its hops, since it may come late or by a detour, and
-- a node says each improvement `args.repeats` times. With loss p, an edge then fails with
-- probability p ^ repeats; no number of rounds can make that 0.
-- A node returns its distance in hops from node 0, or nil.

local News = message("news", { hops = "count" })

function run(node)
	local repeats = args.repeats or 20
	local deadline = node.n * repeats
	local distance = if node.id == 0 then 0 else nil
	local to_send = if distance then repeats else 0
	while node.round < deadline do
		local wake = deadline
		if to_send > 0 then
			node:show { distance = distance }
			node:broadcast(News { hops = distance })
			to_send -= 1
			wake = node.round + 1
		end
		for _, m in node:next_message(wake) do
			if distance == nil or m.hops + 1 < distance then
				distance, to_send = m.hops + 1, repeats
			end
		end
	end
	return distance
end
