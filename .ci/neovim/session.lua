-- Opens a leak, sees the error, repairs it, and asks for the hint.

local PATIENCE = 20000

local function expect(what, holds)
  assert(vim.wait(PATIENCE, holds, 10), 'never happened: ' .. what)
  io.stdout:write('ok: ', what, '\n')
end

local function ask(method, params)
  params.textDocument = vim.lsp.util.make_text_document_params()
  local _, response = next(assert(vim.lsp.buf_request_sync(0, method, params, PATIENCE)))
  return assert(response.result, vim.inspect(response))
end

local function hints()
  local range = { start = { line = 0, character = 0 }, ['end'] = { line = 9, character = 0 } }
  return ask('textDocument/inlayHint', { range = range })
end

local function line(number)
  return vim.fn.getline(number)
end

local function session()
  vim.fn.writefile({
    'var location: secret;',
    'var region: public;',
    '/* 🛰 */ while location == 0 { skip; }',
    '/* 🗺 */ region := location;',
  }, 'leak.nmpl')
  vim.cmd('edit leak.nmpl')

  expect('the leak is marked', function()
    local error = vim.diagnostic.get(0)[1]
    return error and error.lnum == 3 and error.message:find('`location` would leak', 1, true)
      and line(4):sub(error.col + 1, error.end_col):find('^region := location')
  end)

  vim.cmd('4normal! $bcw7')
  assert(line(4) == '/* 🗺 */ region := 7;', line(4))
  expect('the unsaved repair clears it', function() return #vim.diagnostic.get(0) == 0 end)

  local hint = hints()[1]
  expect('the hint is the inferred downgrade', function()
    return hint.label == 'pdown to (public, trusted)'
      and vim.deep_equal(hint.position, { line = 2, character = 9 })
  end)

  vim.fn.search('while')
  local hover = ask('textDocument/hover', vim.lsp.util.make_position_params())
  expect('hover says why', function() return hover.contents.value:find('the write to `region`') end)

  local params = vim.lsp.util.make_range_params()
  params.context = { diagnostics = {} }
  vim.lsp.util.apply_workspace_edit(ask('textDocument/codeAction', params)[1].edit, 'utf-16')
  expect('the code action writes it', function()
    return line(3) == '/* 🛰 */ pdown to (public, trusted) while location == 0 { skip; }'
      and #hints() == 0
  end)

  vim.fn.search('region')
  vim.lsp.buf.rename('área')
  expect('rename changes both places', function()
    return line(2) == 'var área: public;' and line(4) == '/* 🗺 */ área := 7;'
  end)

  vim.fn.writefile({ 'var pin: secret;', 'var out: public;', 'import "plugin.nmpl" at untrusted;' }, 'host.nmpl')
  vim.fn.writefile({ 'proc draw() { out := 1; }' }, 'plugin.nmpl')
  vim.cmd('edit plugin.nmpl')
  expect('a plugin is judged under the label of its import', function()
    local error = vim.diagnostic.get(0)[1]
    return error and error.code == 'E0501'
  end)

  assert(#vim.lsp.get_active_clients() == 1)
  vim.lsp.stop_client(vim.lsp.get_active_clients())
  expect('the server shuts down', function() return #vim.lsp.get_active_clients() == 0 end)
end

local passed, problem = xpcall(session, debug.traceback)
if not passed then
  io.stderr:write(problem, '\n', vim.inspect(vim.diagnostic.get()), '\n')
end
vim.cmd(passed and 'qall!' or 'cquit')
