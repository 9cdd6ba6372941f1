-- Leader election. Each node passes on the largest id that it has heard of, and returns it.
-- Nodes do not know the diameter, so they wait n rounds. `node:elect()` takes O(D).

local Candidate = message("candidate", { id = "id" })

function run(node)
	local leader, announced = node.id, nil
	while node.round < node.n do
		if leader ~= announced then
			node:show { leader = leader }
			node:broadcast(Candidate { id = leader })
			announced = leader
		end
		for _, m in node:next_message(node.n) do
			leader = math.max(leader, m.id)
		end
	end
	node:show { leader = leader }
	return leader
end
