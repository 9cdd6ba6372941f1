-- Chang and Roberts' election on an oriented ring. Each id travels forward until it meets a larger one,
-- so only the largest comes home. It needs no clock, and no knowledge of n. A node decides whether it leads.
-- It sends 2n - 1 messages if the ids rise along the ring, and n(n + 1)/2 if they fall.

local Candidate = message("candidate", { id = "id" })

function run(node)
	node:send(node.forward, Candidate { id = node.id })
	while true do
		for _, m in node:next_message() do
			if m.id == node.id then
				return true
			elseif m.id > node.id then
				node:decide(false)
				node:send(node.forward, m)
			end
		end
	end
end
