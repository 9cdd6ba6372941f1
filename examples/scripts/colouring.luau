-- (Δ + 1)-colouring. A node of degree d tries a random free colour from 0 to d, and keeps it unless
-- a neighbour tries the same. Each node returns its colour.

local Try = message("try", { colour = "count" })
local Keep = message("keep", { colour = "count" })

function run(node)
	local is_taken = {}
	while true do
		local free = {}
		for colour = 0, #node.neighbours do
			if not is_taken[colour] then
				table.insert(free, colour)
			end
		end
		local mine, clashes = free[node:random(#free) + 1], false
		node:show { colour = mine, final = false }
		node:broadcast(Try { colour = mine })
		for _, m in node:next_round() do
			clashes = clashes or m.colour == mine
		end

		if not clashes then
			node:show { final = true }
			node:broadcast(Keep { colour = mine })
			return mine
		end
		for _, m in node:next_round() do
			is_taken[m.colour] = true
		end
	end
end
