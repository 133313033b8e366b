// A PKCS#11 module that passes everything to SoftHSM, and misbehaves for a token while a file
// named LABEL.FAULT is in the folder CONTROL. It also tallies some calls there, a byte for each.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#define CK_PTR *
#define CK_DECLARE_FUNCTION(type, name) type name
#define CK_DECLARE_FUNCTION_POINTER(type, name) type(*name)
#define CK_CALLBACK_FUNCTION(type, name) type(*name)
#define NULL_PTR 0
#include "pkcs11.h"

static CK_FUNCTION_LIST *real, own;
// A process of pkilab's serves one token.
static char label[33];
static int has_logged_in_since_restart;

static int control(const char *token, const char *name, int flags) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s.%s", CONTROL, token, name);
  return open(path, flags, 0600);
}

static int has(const char *token, const char *fault) {
  int file = control(token, fault, O_RDONLY);
  return file >= 0 && close(file) == 0;
}

static void tally(const char *name) {
  int file = control(label, name, O_WRONLY | O_CREAT | O_APPEND);
  if (write(file, ".", 1) == 1) close(file);
}

static void hang_during(const char *fault) {
  if (has(label, fault)) tally("hung");
  while (has(label, fault)) usleep(10000);
}

static void label_of(CK_SLOT_ID slot, char *text) {
  CK_TOKEN_INFO info;
  real->C_GetTokenInfo(slot, &info);
  sscanf((char *)info.label, "%32[^ ]", text);
}

static CK_RV get_token_info(CK_SLOT_ID slot, CK_TOKEN_INFO *info) {
  char token[33] = "";
  label_of(slot, token);
  if (has(token, "absent")) return CKR_TOKEN_NOT_PRESENT;
  CK_RV result = real->C_GetTokenInfo(slot, info);
  if (has(token, "locked")) info->flags |= CKF_USER_PIN_LOCKED;
  if (has(token, "final-try")) info->flags |= CKF_USER_PIN_FINAL_TRY;
  return result;
}

static CK_RV open_session(CK_SLOT_ID slot, CK_FLAGS flags, void *application, CK_NOTIFY notify,
                          CK_SESSION_HANDLE *session) {
  label_of(slot, label);
  return real->C_OpenSession(slot, flags, application, notify, session);
}

static CK_RV login(CK_SESSION_HANDLE session, CK_USER_TYPE user, CK_UTF8CHAR *pin, CK_ULONG size) {
  tally("logins");
  has_logged_in_since_restart = has(label, "restart");
  CK_RV result = real->C_Login(session, user, pin, size);
  if (has(label, "crash-in-login")) raise(SIGKILL);
  return result && has(label, "vague") ? CKR_FUNCTION_FAILED : result;
}

static CK_RV generate_key_pair(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism,
                               CK_ATTRIBUTE *public, CK_ULONG public_count, CK_ATTRIBUTE *private,
                               CK_ULONG private_count, CK_OBJECT_HANDLE *public_key,
                               CK_OBJECT_HANDLE *private_key) {
  for (CK_ULONG at = 0; at < private_count; at++) {
    CK_BBOOL *flag = private[at].pValue;
    if (private[at].type == CKA_DECRYPT && *flag && has(label, "single-use")) {
      return CKR_TEMPLATE_INCONSISTENT;
    }
    if (private[at].type == CKA_EXTRACTABLE && has(label, "careless")) *flag = CK_TRUE;
    if (private[at].type == CKA_SENSITIVE && has(label, "indiscreet")) *flag = CK_FALSE;
  }
  return real->C_GenerateKeyPair(session, mechanism, public, public_count, private, private_count,
                                 public_key, private_key);
}

static CK_RV sign(CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG size, CK_BYTE *signature,
                  CK_ULONG *signature_size) {
  // What this process had opened stays dead, even once the token is back.
  static int is_lost;
  if (is_lost |= has(label, "absent")) return CKR_DEVICE_REMOVED;
  if (has(label, "restart") && !has_logged_in_since_restart) return CKR_SESSION_HANDLE_INVALID;
  if (has(label, "crash")) raise(SIGKILL);
  hang_during("hang");
  CK_RV result = real->C_Sign(session, data, size, signature, signature_size);
  if (has(label, "garble")) signature[8] ^= 1;
  return result;
}

static CK_RV decrypt_init(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key) {
  tally(mechanism->mechanism == CKM_RSA_X_509 ? "raw-decryptions" : "padded-decryptions");
  if (has(label, "no-raw-rsa")) return CKR_MECHANISM_INVALID;
  return real->C_DecryptInit(session, mechanism, key);
}

CK_RV C_GetFunctionList(CK_FUNCTION_LIST **list) {
  CK_C_GetFunctionList get = dlsym(dlopen(SOFTHSM, RTLD_NOW | RTLD_DEEPBIND), "C_GetFunctionList");
  get(&real);
  own = *real;
  own.C_GetTokenInfo = get_token_info;
  own.C_OpenSession = open_session;
  own.C_Login = login;
  own.C_GenerateKeyPair = generate_key_pair;
  own.C_Sign = sign;
  own.C_DecryptInit = decrypt_init;
  *list = &own;
  return CKR_OK;
}
