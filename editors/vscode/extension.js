// Starts `nmplc lsp` for NMPL files.

const { workspace } = require('vscode');
const { LanguageClient } = require('vscode-languageclient/node');

let client;

exports.activate = () => {
  const command = workspace.getConfiguration('nmpl').get('compiler');
  const documentSelector = ['file', 'untitled'].map((scheme) => ({ scheme, language: 'nmpl' }));
  client = new LanguageClient('nmpl', 'NMPL', { command, args: ['lsp'] }, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
