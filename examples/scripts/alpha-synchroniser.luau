-- Awerbuch's synchroniser α runs a synchronous protocol under delays, here a plain flood. A node is safe
-- once all its messages of a pulse have been acknowledged, and takes the next pulse when all its
-- neighbours are safe. The source has the input `true`. A node returns its distance in hops, or nil.

local News = message("news", { pulse = "count" })
local Ack = message("ack", {})
local Safe = message("safe", { pulse = "count" })

-- By pulse, since a neighbour can be one ahead.
local has_news, safe_neighbours = {}, {}
local missing_acks = 0

local function wait_until(node, is_done)
	while not is_done() do
		for _, m in node:next_message() do
			if m.kind == "news" then
				has_news[m.pulse] = true
				node:send(m.from, Ack {})
			elseif m.kind == "ack" then
				missing_acks -= 1
			else
				safe_neighbours[m.pulse] = (safe_neighbours[m.pulse] or 0) + 1
			end
		end
	end
end

-- One round of the synchronous protocol. Returns whether a neighbour sent the news in it.
local function take_pulse(node, pulse, is_sending)
	node:show { pulse = pulse }
	if is_sending then
		node:broadcast(News { pulse = pulse })
		missing_acks = #node.neighbours
	end
	wait_until(node, function()
		return missing_acks == 0
	end)
	node:broadcast(Safe { pulse = pulse })
	wait_until(node, function()
		return (safe_neighbours[pulse] or 0) == #node.neighbours
	end)
	return has_news[pulse]
end

function run(node)
	local distance = if node.input then 0 else nil
	for pulse = 1, node.n - 1 do
		if take_pulse(node, pulse, distance == pulse - 1) and distance == nil then
			distance = pulse
			node:show { distance = distance }
		end
	end
	return distance
end
