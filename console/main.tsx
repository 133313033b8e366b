import { render } from 'preact';
import { App } from './shell/app.js';
import { followAddressBar } from './state/route.js';
import { applySavedTheme } from './state/theme.js';

applySavedTheme();
followAddressBar();
render(<App />, document.body);
