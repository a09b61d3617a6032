-- Drives the server from a real Neovim, which the set-up of the docs has configured, and prints what it saw as JSON.
local seen = {}
local function errors(buffer) return vim.diagnostic.get(buffer, { severity = vim.diagnostic.severity.ERROR }) end
local function wait_for(buffer, count) return vim.wait(60000, function() return #errors(buffer) == count end) end

local call = vim.api.nvim_get_current_buf()
wait_for(call, 1)
local squiggle = errors(call)[1]
seen.squiggle = vim.api.nvim_get_current_line():sub(squiggle.col + 1, squiggle.end_col)

vim.cmd.split("safe.rb")
vim.wait(60000, function() return #vim.lsp.get_clients({ bufnr = 0 }) > 0 end)
vim.cmd("%substitute/private/public/")
seen.clearedByOtherFile = wait_for(call, 0)
vim.cmd("%substitute/public/private/")
seen.backByOtherFile = wait_for(call, 1)
vim.cmd.hide()

vim.api.nvim_win_set_cursor(0, { squiggle.lnum + 1, squiggle.col })
local function ask(method, params)
  local _, answer = next(vim.lsp.buf_request_sync(0, method, params, 60000))
  return answer.result
end
seen.hover = ask("textDocument/hover", vim.lsp.util.make_position_params(0, "utf-16")).contents.value

vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.title == "Call `code` with `send`" end })
seen.cleared = wait_for(call, 0)
seen.line = vim.api.nvim_get_current_line()

io.stdout:write(vim.json.encode(seen))
