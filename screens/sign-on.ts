import { password, text } from '../src/dialog/model/fields.js';
import { map } from '../src/dialog/model/map.js';

/** It offers no window, as TECH would tell a stranger about the machine. */
export const signOnScreen = map({
  title: 'Sign on',
  help: [],
  keys: ['EXIT', 'CANCEL'],
  top: 7,
  layout: `
 Enter your user ID and password, and press Enter.
 The password does not show, and its letter case counts.


 User ID .... ________

 Password ... ________________________________________________________________`,
  fields: {
    user: text({ label: 'User ID', help: '' }),
    password: { ...password({ label: 'Password', help: '' }), verbatim: true, plain: true },
  },
});
