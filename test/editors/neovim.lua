-- Drives the server from a real Neovim, and prints what it saw as JSON.
local seen = {}
local id = vim.lsp.start_client({ name = "ruby-visibility", cmd = { vim.env.NODE, vim.env.SERVER, "--stdio" }, root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(0, id)

vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
local squiggle = vim.diagnostic.get(0)[1]
seen.squiggle = vim.api.nvim_get_current_line():sub(squiggle.col + 1, squiggle.end_col)
vim.api.nvim_win_set_cursor(0, { squiggle.lnum + 1, squiggle.col })

local function ask(method, params)
  return vim.lsp.buf_request_sync(0, method, params, 60000)[id].result
end
seen.hover = ask("textDocument/hover", vim.lsp.util.make_position_params()).contents.value

local params = vim.lsp.util.make_range_params()
params.context = { diagnostics = vim.lsp.diagnostic.get_line_diagnostics() }
for _, action in ipairs(ask("textDocument/codeAction", params)) do
  if action.title == "Call `code` with `send`" then vim.lsp.util.apply_workspace_edit(action.edit, "utf-16") end
end
seen.line = vim.api.nvim_get_current_line()
seen.cleared = vim.wait(60000, function() return #vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) == 0 end)

io.stdout:write(vim.json.encode(seen))
