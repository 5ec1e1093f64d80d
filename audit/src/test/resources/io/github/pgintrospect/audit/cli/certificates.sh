#!/usr/bin/env bash
# Fills the current directory with the authorities, certificates, keys and lists of PsqlTest.
set -euo pipefail
umask 077

cat >ca.cnf <<'END'
[ca]
default_ca = any
[any]
database = $ENV::CA.index
certificate = $ENV::CA.crt
private_key = $ENV::CA.key
new_certs_dir = .
rand_serial = yes
unique_subject = no
default_md = sha256
default_days = 2
default_crl_days = 2
copy_extensions = copy
preserve = yes
policy = names
[names]
commonName = supplied
END

# issue NAME ISSUER SUBJECT [EXTENSION...] makes NAME.crt, and NAME.key unless that exists.
issue() {
  local name=$1 issuer=$2 subject=$3 request=() signing=()
  for extension in "${@:4}"; do request+=(-addext "$extension"); done
  [[ -f $name.key ]] || openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$name.key"
  [[ $name != "$issuer" ]] || signing+=(-selfsign)
  [[ $name != old* ]] || signing+=(-startdate 20200101000000Z -enddate 20200102000000Z)
  [[ $name != sha1* ]] || signing+=(-md sha1)
  touch "$issuer.index"
  openssl req -new -key "$name.key" -subj "$subject" "${request[@]}" -out request.csr
  CA=$issuer openssl ca -config ca.cnf -batch -notext -in request.csr -out "$name.crt" "${signing[@]}"
}
list() { CA=$1 openssl ca -config ca.cnf -gencrl -out "$2" "${@:3}"; }
revoke() { CA=$1 openssl ca -config ca.cnf -revoke "$2.crt"; }

authority=basicConstraints=critical,CA:true
names=subjectAltName=DNS:db.test,DNS:*.pool.test,IP:127.0.0.1
issue root root /CN=root $authority
issue other other /CN=other $authority
issue oldroot oldroot /CN=oldroot $authority
issue narrow narrow /CN=narrow $authority 'nameConstraints=permitted;DNS:elsewhere.test'
issue middle root /CN=middle $authority

issue server root /CN=common.test "$names" crlDistributionPoints=URI:file:///absent.crl
issue common root /CN=db.test/CN=second.test
issue numeric root /CN=127.0.0.1 subjectAltName=DNS:db.test
issue old root /CN=db.test
issue orphan oldroot /CN=db.test
issue outside narrow /CN=db.test "$names"
issue misused root /CN=db.test extendedKeyUsage=clientAuth
issue self self /CN=db.test basicConstraints=CA:false
issue oldself oldself /CN=db.test
issue forged self /CN=forged.test
openssl genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:1024 -out short.key
issue short short /CN=short $authority
issue weak short /CN=db.test
issue sha1 root /CN=db.test
issue sha1root sha1root /CN=sha1root $authority
issue sound sha1root /CN=db.test
issue deep middle /CN=db.test
cp deep.key chained.key
cat deep.crt middle.crt >chained.crt
cat other.crt middle.crt root.crt >bundle.crt

list root clean.crl
list root stale.crl -crl_lastupdate 20200101000000Z -crl_nextupdate 20200102000000Z
list middle middle.crl
list other other.crl
revoke root server
revoke root middle
list root revoked.crl
cat clean.crl middle.crl >both.crl
cat revoked.crl middle.crl >both-revoked.crl
for kind in clean revoked; do
  mkdir $kind
  cp $kind.crl $kind
  openssl rehash $kind
done
mkdir unhashed roots
cp clean.crl unhashed
cp root.crt roots
openssl rehash roots

openssl genpkey -algorithm RSA -out rsa.key
openssl genpkey -algorithm ED25519 -out ed.key
openssl ecparam -name secp384r1 -genkey -out ec.key
for name in rsa ec ed; do issue $name root /CN=holder; done
issue far middle /CN=holder
issue stranger other /CN=holder
cat middle.crt >>far.crt
openssl rsa -in rsa.key -traditional -out pkcs1.key
openssl rsa -in rsa.key -traditional -outform DER -out pkcs1.der
openssl ec -in ec.key -outform DER -out ec.der
openssl pkcs8 -topk8 -in rsa.key -nocrypt -outform DER -out rsa.pk8
openssl pkcs8 -topk8 -in rsa.key -v2 aes-256-cbc -passout pass:sesame -out locked.key
openssl pkcs8 -topk8 -in rsa.key -v1 PBE-SHA1-3DES -passout pass:sesame -outform DER -out locked.pk8
openssl pkcs8 -topk8 -in rsa.key -v2 des3 -passout pass:sesame -out des3.key
openssl rsa -in rsa.key -traditional -aes256 -passout pass:sesame -out legacy.key
openssl pkcs12 -export -in rsa.crt -inkey rsa.key -passout pass:sesame -out rsa.p12
cat rsa.crt pkcs1.key >combined.pem
install -m 644 rsa.key open.key

mkdir -p empty trusting/.postgresql distrusting/.postgresql revoking/.postgresql
cp root.crt trusting/.postgresql
cp ec.crt trusting/.postgresql/postgresql.crt
cp ec.key trusting/.postgresql/postgresql.key
cp other.crt distrusting/.postgresql/root.crt
cp root.crt revoking/.postgresql
cp revoked.crl revoking/.postgresql/root.crl
