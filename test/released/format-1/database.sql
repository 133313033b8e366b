--
-- PostgreSQL database dump
--


-- Dumped from database version 17.12
-- Dumped by pg_dump version 17.10

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET transaction_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: pg_trgm; Type: EXTENSION; Schema: -; Owner: -
--

CREATE EXTENSION IF NOT EXISTS pg_trgm WITH SCHEMA public;


--
-- Name: EXTENSION pg_trgm; Type: COMMENT; Schema: -; Owner: -
--

COMMENT ON EXTENSION pg_trgm IS 'text similarity measurement and index searching based on trigrams';


--
-- Name: bump_catalog_version(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.bump_catalog_version() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  update lab set catalog_version = catalog_version + 1;
  return null;
end $$;


--
-- Name: note_status_change(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.note_status_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  insert into status_changes (authority_id, certificate_id) values (new.authority_id, new.id);
  return null;
end $$;


--
-- Name: refuse_change(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  raise exception 'the audit trail is append-only';
end $$;


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: agents; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.agents (
    authority_id integer NOT NULL,
    purpose text NOT NULL,
    sealed_key bytea NOT NULL,
    certificate_id bigint NOT NULL
);


--
-- Name: audit; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.audit (
    id bigint NOT NULL,
    at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    target text NOT NULL,
    detail text NOT NULL
);


--
-- Name: audit_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.audit ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.audit_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: authorities; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.authorities (
    id integer NOT NULL,
    name text NOT NULL,
    purpose text NOT NULL,
    parent_id integer,
    subject bytea NOT NULL,
    sealed_key bytea,
    certificate bytea,
    certificate_id bigint,
    outside_chain bytea[] DEFAULT '{}'::bytea[] NOT NULL,
    successor_id integer,
    retired_at timestamp with time zone,
    is_default boolean DEFAULT false NOT NULL,
    settings jsonb DEFAULT '{}'::jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    request bytea,
    switch_at timestamp with time zone,
    CONSTRAINT authorities_purpose_check CHECK ((purpose = ANY (ARRAY['issuing'::text, 'internal'::text, 'statusOnly'::text])))
);


--
-- Name: authorities_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.authorities ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.authorities_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: certificates; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.certificates (
    id bigint NOT NULL,
    authority_id integer NOT NULL,
    serial bytea NOT NULL,
    kind text NOT NULL,
    der bytea NOT NULL,
    names text NOT NULL,
    key_hash bytea NOT NULL,
    not_before timestamp with time zone NOT NULL,
    not_after timestamp with time zone NOT NULL,
    issued_at timestamp with time zone NOT NULL,
    protocol text NOT NULL,
    profile text,
    device_id bigint,
    replaces_id bigint,
    transaction_id text,
    signer_id bigint,
    confirmation text,
    fault text,
    warnings text[] DEFAULT '{}'::text[] NOT NULL,
    revoked_at timestamp with time zone,
    reason text,
    invalid_since timestamp with time zone,
    CONSTRAINT certificates_check CHECK (((revoked_at IS NULL) = (reason IS NULL))),
    CONSTRAINT certificates_kind_check CHECK ((kind = ANY (ARRAY['endEntity'::text, 'authority'::text, 'agent'::text])))
);


--
-- Name: certificates_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.certificates ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.certificates_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: cmp_links; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cmp_links (
    issuer_id integer NOT NULL,
    subject_id integer NOT NULL,
    certificate_id bigint NOT NULL
);


--
-- Name: cmp_spent_transactions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cmp_spent_transactions (
    id bytea NOT NULL
);


--
-- Name: cmp_transactions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cmp_transactions (
    id bytea NOT NULL,
    authority_id integer NOT NULL,
    operation text NOT NULL,
    state text NOT NULL,
    requester text NOT NULL,
    signer bytea,
    request_digest bytea NOT NULL,
    cert_request_id bytea NOT NULL,
    nonce_seed bytea NOT NULL,
    step integer NOT NULL,
    implicit_confirm boolean NOT NULL,
    request_id text,
    certificate_id bigint,
    confirm_by timestamp with time zone,
    updated_at timestamp with time zone NOT NULL,
    CONSTRAINT cmp_transactions_state_check CHECK ((state = ANY (ARRAY['waiting'::text, 'delivered'::text, 'closed'::text])))
);


--
-- Name: credential_uses; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.credential_uses (
    credential_id integer NOT NULL,
    lane integer NOT NULL,
    uses integer NOT NULL
);


--
-- Name: credentials; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.credentials (
    id integer NOT NULL,
    name text NOT NULL,
    authority_id integer NOT NULL,
    sealed_secret bytea NOT NULL,
    secret_digest bytea NOT NULL,
    approval text NOT NULL,
    uses integer DEFAULT 0 NOT NULL,
    max_uses integer,
    expires_at timestamp with time zone,
    terms jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL,
    CONSTRAINT credentials_approval_check CHECK ((approval = ANY (ARRAY['auto'::text, 'manual'::text])))
);


--
-- Name: credentials_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.credentials ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.credentials_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: crl_bases; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.crl_bases (
    authority_id integer NOT NULL,
    number bigint NOT NULL,
    next_update timestamp with time zone NOT NULL
);


--
-- Name: crl_numbers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.crl_numbers (
    authority_id integer NOT NULL,
    last_number bigint NOT NULL
);


--
-- Name: crls; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.crls (
    authority_id integer NOT NULL,
    kind text NOT NULL,
    number bigint NOT NULL,
    issued_at timestamp with time zone NOT NULL,
    this_update timestamp with time zone NOT NULL,
    next_update timestamp with time zone NOT NULL,
    reissue_at timestamp with time zone NOT NULL,
    modified_at timestamp with time zone NOT NULL,
    recipe text NOT NULL,
    entries integer NOT NULL,
    digest bytea NOT NULL,
    der bytea NOT NULL,
    CONSTRAINT crls_kind_check CHECK ((kind = ANY (ARRAY['complete'::text, 'delta'::text])))
);
ALTER TABLE ONLY public.crls ALTER COLUMN der SET STORAGE EXTERNAL;


--
-- Name: devices; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.devices (
    id bigint NOT NULL,
    name text NOT NULL,
    authority_id integer NOT NULL,
    subject bytea NOT NULL,
    alt_names bytea,
    identity bytea NOT NULL,
    sealed_secret bytea,
    secret_digest bytea,
    credential_id integer,
    terms jsonb NOT NULL,
    disabled boolean DEFAULT false NOT NULL,
    certificate_id bigint,
    due_at timestamp with time zone,
    overdue_at timestamp with time zone,
    announce_at timestamp with time zone,
    failed_attempts integer DEFAULT 0 NOT NULL,
    last_failure text,
    created_at timestamp with time zone NOT NULL
);


--
-- Name: devices_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.devices ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.devices_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: event_positions; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.event_positions
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: events; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.events (
    id bigint NOT NULL,
    "position" bigint,
    at timestamp with time zone NOT NULL,
    type text NOT NULL,
    authority text NOT NULL,
    device text,
    serial text,
    message text NOT NULL,
    renewal jsonb
);


--
-- Name: events_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: exchange_retention; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.exchange_retention (
    only_row boolean DEFAULT true NOT NULL,
    max_age text DEFAULT '7d'::text NOT NULL,
    max_megabytes integer DEFAULT 200 NOT NULL,
    CONSTRAINT exchange_retention_only_row_check CHECK (only_row)
);


--
-- Name: exchanges; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.exchanges (
    id bigint NOT NULL,
    budget text NOT NULL,
    size integer NOT NULL,
    at timestamp with time zone NOT NULL,
    protocol text NOT NULL,
    outcome text NOT NULL,
    source text NOT NULL,
    authority text,
    device text,
    facts jsonb NOT NULL,
    request jsonb NOT NULL,
    reply jsonb NOT NULL,
    request_bytes bytea,
    reply_bytes bytea
)
WITH (toast_tuple_target='8160');


--
-- Name: exchanges_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.exchanges ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.exchanges_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: faults; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.faults (
    id bigint NOT NULL,
    protocol text NOT NULL,
    kind text NOT NULL,
    authority_id integer,
    device text,
    options jsonb NOT NULL,
    times integer,
    fired integer DEFAULT 0 NOT NULL,
    expires_at timestamp with time zone,
    created_at timestamp with time zone NOT NULL
);


--
-- Name: faults_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.faults ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.faults_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: imported_statuses; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.imported_statuses (
    serial bytea NOT NULL,
    authority_id integer NOT NULL,
    revoked_at timestamp with time zone,
    reason text,
    invalid_since timestamp with time zone
);


--
-- Name: lab; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.lab (
    only_row boolean DEFAULT true NOT NULL,
    catalog_version bigint DEFAULT 1 NOT NULL,
    master_key_check bytea,
    CONSTRAINT lab_only_row_check CHECK (only_row)
);


--
-- Name: migrations; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.migrations (
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: profiles; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.profiles (
    name text NOT NULL,
    settings jsonb NOT NULL,
    created_at timestamp with time zone NOT NULL
);


--
-- Name: renewals; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.renewals (
    id bigint NOT NULL,
    device_id bigint NOT NULL,
    renewal jsonb NOT NULL
);


--
-- Name: renewals_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.renewals ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.renewals_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: requests; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.requests (
    id bigint NOT NULL,
    authority_id integer NOT NULL,
    state text NOT NULL,
    protocol text NOT NULL,
    transaction_id text NOT NULL,
    subject bytea NOT NULL,
    alt_names bytea,
    public_key bytea NOT NULL,
    key_hash bytea NOT NULL,
    digest text,
    awaits_confirmation boolean NOT NULL,
    credential_id integer,
    spent_use boolean NOT NULL,
    device_id bigint,
    signer_id bigint,
    polls integer DEFAULT 0 NOT NULL,
    release_after_polls integer,
    certificate_id bigint,
    reason text,
    created_at timestamp with time zone NOT NULL,
    decided_at timestamp with time zone,
    collected_at timestamp with time zone,
    CONSTRAINT requests_state_check CHECK ((state = ANY (ARRAY['pending'::text, 'approved'::text, 'rejected'::text])))
);


--
-- Name: requests_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.requests ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.requests_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: status_changes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.status_changes (
    authority_id integer NOT NULL,
    certificate_id bigint NOT NULL,
    crl_number bigint
);


--
-- Name: status_imports; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.status_imports (
    authority_id integer NOT NULL,
    sealed_key bytea NOT NULL,
    signer_certificate bytea NOT NULL,
    source text NOT NULL,
    number text,
    this_update timestamp with time zone,
    next_update timestamp with time zone,
    imported_at timestamp with time zone NOT NULL,
    CONSTRAINT status_imports_source_check CHECK ((source = ANY (ARRAY['index'::text, 'crl'::text])))
);


--
-- Name: tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.tokens (
    name text NOT NULL,
    role text NOT NULL,
    digest bytea NOT NULL,
    configured boolean NOT NULL,
    created_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone,
    revoked_at timestamp with time zone,
    CONSTRAINT tokens_role_check CHECK ((role = ANY (ARRAY['admin'::text, 'read-only'::text, 'service'::text])))
);


--
-- Data for Name: agents; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.agents VALUES
	(4, 'scep-encryption', '\x01156ff7d8e2bb902ac432dc44e28bcc97b245fb85ace8385b0027011e7a7574914f5f789ed30cd54cde86d1af25b0c3a10319c454f5d299b7955c1be12f5af1bcbeb1b7aaf84f9772be230627e1a8c00204bbdeea8a15a46b979e56c21b1d82fedc1d128bd4e070f4c74259df65a67fe3824070b62401b594d737c1c11f6f357da1ab2d5b64dfedbfeed62b8abd7ccd3c7e5f1dbc6672303c07f7106ab2498e62de0064184c872e960051d33b3cc628e62cbfe3fedc4b3c9e42f2743c29f8a1f4ea21959342c85652cf557b07cf1db17a216eed3ed6ed8a6fc7f88a5bd2769ba3001602270b2fe7c52da6c59dfbc0d99f0be30e4ecc86fc4aa20abaff6fb11ce2de418c20b7ebb2fee20a9622b352a1559038d10de227670408413a60d9f923a4ef065587193ac40b7915c8b4ec33b7e007335a8f1800451c89fd8ca97625238336433ce8dd3ee167ec58ca0ab8eec5485147781c0bc6deb6c84d40fcdb2f88eaba4679764b22433f2d5f34b239fb129388f119194f9ad65c57763aa66a7ed5a2d6f5d2b237c940dc0c56ce39835cfde7e7655ce0775a5f20f769e4e4bb3739b8cd8990c6e94e022d3feb609ad8ad802c1c60f5704a77397942135db9cf5079cd02e1a8c2b3ecaf5d49478a8cfb4c6717f771836e826c643e3c1d55ac7ac7f90f067baef96e6429f648a4a49423074d3020ad711afdbbd9ecb99696bf432262c1d79abbc8840d240eb57b90277c5e364af646e815b3c1127d0b43a105a56ad1775d0b227754deb08ed4ee69d0b90f08d42e792b139db629cfe666f699779ef9e7cf94e1690ce3d226424294bb4496ccdd2637265bedbc588040ec4e46ea14cbbe9b52d5ba9d20989a55bf79f6ef17c89c7a8692c28fb0af3a6b0198446e4c395667bb5a72f948856e9df3d723d0bf730cd7c63c7ab6ea4b5c6402b397e925df1c39f1b80a3036e71d326d7d0678b47097d9f6bb003bcd5f0d6bbcfad24362b008df6508fb92137964ccf850fb5fd44369014c06c37095a57829063bf25a05c763d6dac506fddf58471133e1c3df296d055de56b1ad541ff09ce1a088c4eabc64ebadfbc5d07d86b6f9f9b152a6c19da5aff6b998c8874cf0cb011cb89b6499358edace65995bcf99915b412e6dc68615ff00a2d04f8fd650c58f0ebf406adf64edd16f8719f4b02c03faf891261b615bd8ae12b821fcc97db86de954a4bbbb9c1dd7b589ee11392984d598f52b74a5b92e2247b209fa13adf703800effbd8dcf6edcf31ed9f4cbf3b73ae2fe36f513542a476b4cf7fb1ca9c7119383440a2c48173ec318485aaec6465a1438b762821e0f2554f78d0d0dc50b49bc4bd0aba5fe3db780c0db8c29ab0cf13e53636c2addf0fb1376292d7fb64ecbffccd731ea51a4d6c52cc500e54fa271ce3639011284ae400d097174c739f5404b60bff9f44ab26f59c925fbfb42149b171de20e347a02886f08e71f852b8feae748dc2b96cba7caa8d1b6bedfb88b389e3c93de38dc28f1fef5afa86bf10f8633efe6ee77bd70bc09a00e29436fea237e0babf09f81dd2d318fb80d7979d15b9bc785ad974e59f3924c9764af92538196d5c5e8ec16f8dadde05c28f30c0ac01941e3790f3ffd6dbf6d1fd57ba4b81f79b1acd700051579fa4437ef89bb67152d03dedd59303798e36424abd4b45f118047b2ece01a6171a687b19332992315d5cdc53ced663b35e8b4139bfd85095899f4294d48190343b2a2de0bbe852ab55435cdc98', 21),
	(4, 'scep-signing', '\x0140f10a1ea3a8d8a09a0fa571c010ff64c41b26471d5a831eff0b468739e5ba7b96e2690bea76e7b0af4e9e762d1454317a02c75c512c3c50af9318efd980b3d6a6f98d778501c78ddb0d9173a2552c818d41178b1c22131c3d8bcd9f6d9df4022a9290c386727cdb740d6663941d86992afd474d12680a0601a54ac617f27f9f471b1f4ee0caa58acac24ef5b9337aaff67b54ed0348f1949568961ee1655114602e2423da091bffa674d9c84b9cf31af2e808f5d77de599a93b0b01910f1edded71b2c3e4276bfb3e31ad862d479a7188054a4950c365d06428a1545738abc8c0a85b05e958fb9177a0cd7e0dcec0b73a0bbc57894af2fc974bd677c7ecaac63c389bdc8be6c4b8ea7316af858002699a3d9afa59d9d49a383ef5766f17cc26a5ce0804152163d25f6f38b88a30f119f5abfe48f15233b4b2a7f232198913d8f1515fba37f0ca9ceb84a90416a86136f09a0832982cf1f698d0cafdc427bb22ee9ff337e764ba45b6fe0cf054c4cc77566b4b1a7a2f32849234df6721ab2c61a97ae94e30b3d5d64e53d5f4ff5013668bf19c98f4b6b748b80020f9b85dda5b6e4e40d40706fa4966ef82e1b09d6e6a2666bbf1f64068da39f0d2acc4c8bc5a4e584faad8e09ca5ac6c14e199d5a5e49789498e92bbf7f84a1d38ca1f8d94bec4fb5a5840afaf090c77bdb513b32965ca659ecc5ba44a57cda9f9a4137897a18a2a35fab73e44db4e8b3567b38fb607c7c0728cce563e9daafc68cc70463939ee9fcb655f8c4e22d697e1d64e71b3bf7748a5d67f7fffb4640f69967e954c67c3315945b7ce18af9d792fcf6f0d35ff9bfa1509781ed1be9bfdefc497d34688b7ee65e89e7fcc7fe8fe047f43468e094da1229c98b1b95536d52c9d371ee610bdecde0c5cbd1aa06c1e56b9e3d99de66799e3ea3fb587044867c5a6f1c6f1be33d0ce32372048ebcd0056d4fcbc44b9bbbef3ee3831d92b1e65aac36119cf303ab6923839e79acd129d231b5ee5891d3cb1dcc532cc9e0828987e89273ac7cbe163a9f75f03356d62ef2092e1672f670d557f0d0dca6706d756951f8224749376cf13fcbec7ddb88aa965cd73d0a11a09bb007aa478b996f8988433df8ad064fc2035a41fdccb385c50b57f82d4ab170fabd0a2127b74d9b5582280e5df1cd86362d647137b391e3ea0c04ecb6e6f575c39e1eb1550a7a780ff970762b2fb026c2155d0597c8f2fd4e54d8b6cd96f5438de3f35bc0ec905baf61327bf9a7d0be187fce64e94878affe4301be5f7447c491b4653108887672f981949792045cd672389056af1a622d5ae62c6ab3461f850faed2140f27c0ac79f9eb98906c42e236c35afda567c08299cdc9e49cca9cbf2c8d545680b36788e828ac2b700cc6656d0fdfa0e8b174cec3c8b835bce2c1e9d2dbc0f5afd8578aacfc31123afd5ae3a52ad1926c85bcc65301e4e6bdaeab3521058e14c7cf778ada8d73ef6028fca4ec44294158e312860037449e42fc5136959774a1e7bfc79ea2c32ee9529e5b28626d3fffddc4629aacdf0f4bd9cab7687bd7888879893e2535fd4b2764fb2b5a3d3fa18fa0dfbb18cb419802d87af4b90fea53cb44f084c0d5c3a618bde3b1deec905b1921f51c443107e67bcfa6b2f9bcfe05897ecc7e51e2bb06d1e8f2ddd773e9b70a4bba7d3907f83b02b333bb577889defccaac952b2b3f013137f40a98da646a6776876e9ef2fbd72d9874c131bc1997d81c520910a1d4d2da7', 22);


--
-- Data for Name: audit; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.audit OVERRIDING SYSTEM VALUE VALUES
	(1, '2026-11-22 14:39:58.557+00', 'startup', 'profile.create', 'ipsec-gateway', '{"description":"An IPsec gateway, such as an SRX. Also good for its own HTTPS.","lifetime":"1y","keyUsages":["digitalSignature","keyEncipherment"],"extendedKeyUsages":["serverAuth","clientAuth","ipsecIke","ikeIntermediate"]}'),
	(2, '2026-11-22 14:39:58.557+00', 'startup', 'profile.create', 'vpn-user', '{"description":"A remote-access VPN client, by IKE or EAP-TLS.","lifetime":"1y","keyUsages":["digitalSignature","keyEncipherment"],"extendedKeyUsages":["clientAuth","ipsecIke"]}'),
	(3, '2026-11-22 14:39:58.557+00', 'startup', 'profile.create', 'tls-server', '{"description":"A TLS server.","lifetime":"1y","keyUsages":["digitalSignature","keyEncipherment"],"extendedKeyUsages":["serverAuth"]}'),
	(4, '2026-11-22 14:39:58.557+00', 'startup', 'profile.create', 'tls-client', '{"description":"A TLS client.","lifetime":"1y","keyUsages":["digitalSignature"],"extendedKeyUsages":["clientAuth"]}'),
	(5, '2026-11-22 14:39:58.557+00', 'startup', 'authority.create', 'lab', 'CN=Lab Root CA,O=pkilab'),
	(6, '2026-11-22 14:39:58.557+00', 'startup', 'credential.create', 'default', 'authority="lab"'),
	(7, '2026-11-22 14:39:59.148+00', 'system', 'token.create', 'admin', 'admin, from the server''s configuration'),
	(8, '2026-11-22 14:39:59.167+00', 'system', 'token.create', 'service', 'service, from the server''s configuration'),
	(9, '2026-11-22 14:40:01.041+00', 'system', 'authority.create', '(internal)', 'CN=pkilab admin TLS fe5948ca'),
	(10, '2026-11-22 14:40:01.041+00', 'system', 'tls.issue', 'admin API', 'pkilab.invalid ca.example.net 127.0.0.1 localhost ::1'),
	(11, '2026-11-22 14:40:01.591+00', 'admin', 'authority.update', 'lab', 'cmp.confirmWithin="1h"'),
	(12, '2026-11-22 14:40:02.3+00', 'admin', 'certificate.issue', 'lab/6e1abd3b8a976aac3af99b8c07669911', 'CN=Branches CA,O=Example'),
	(13, '2026-11-22 14:40:02.3+00', 'admin', 'authority.create', 'branches', 'CN=Branches CA,O=Example'),
	(14, '2026-11-22 14:40:02.355+00', 'admin', 'authority.create', 'ec', 'CN=EC Root CA,O=Example'),
	(15, '2026-11-22 14:40:02.395+00', 'admin', 'authority.crossCertify', 'lab', 'ec'),
	(16, '2026-11-22 14:40:02.395+00', 'admin', 'certificate.issue', 'lab/74167e834e404d18b5b6e052fbfa865d', 'CN=EC Root CA,O=Example'),
	(17, '2026-11-22 14:40:02.448+00', 'admin', 'authority.create', 'awaiting', 'CN=Awaiting CA,O=Example'),
	(18, '2026-11-22 14:40:02.509+00', 'admin', 'token.create', 'made-admin', 'admin'),
	(19, '2026-11-22 14:40:02.565+00', 'admin', 'token.create', 'made-read-only', 'read-only'),
	(20, '2026-11-22 14:40:02.582+00', 'admin', 'token.create', 'made-service', 'service'),
	(21, '2026-11-22 14:40:02.604+00', 'admin', 'token.create', 'ended', 'admin'),
	(22, '2026-11-22 14:40:02.641+00', 'admin', 'token.revoke', 'ended', 'admin'),
	(23, '2026-11-22 14:40:02.682+00', 'admin', 'profile.create', 'branch', '{"lifetime":"1y","keyUsages":["digitalSignature","keyEncipherment"],"description":"Für Zweigstellen:\t\"quoted\", \\ and it''s two\nlines.","extendedKeyUsages":["serverAuth","clientAuth","ipsecIke","ikeIntermediate"],"allowedNames":["dns:example.net","directory:*"],"renewalGrace":"7d"}'),
	(24, '2026-11-22 14:40:02.741+00', 'admin', 'profile.create', 'narrow', '{"lifetime":"30d","extendedKeyUsages":["clientAuth"],"allowedKeys":["rsa-2048+"]}'),
	(25, '2026-11-22 14:40:02.825+00', 'admin', 'credential.create', 'manual', 'approval="manual" authority="lab"'),
	(26, '2026-11-22 14:40:02.878+00', 'admin', 'credential.create', 'limited', 'authority="ec" maxUses=2 expiresIn="1y"'),
	(27, '2026-11-22 14:40:02.912+00', 'admin', 'credential.create', 'branches', 'authority="branches" profile="branch" triggerPercent=20'),
	(28, '2026-11-22 14:40:02.932+00', 'admin', 'credential.create', 'narrow', 'profile="narrow" authority="lab"'),
	(29, '2026-11-22 14:40:03.285+00', 'cmp:branches', 'certificate.issue', 'branches/7164de937e6c8f5c4dabc9a13bd2adc3', 'CN=cmp.example.net,O=Example dns:cmp.example.net'),
	(30, '2026-12-24 14:40:04.048+00', 'admin', 'authority.create', 'renewals-root', 'CN=renewals-root,O=Example'),
	(31, '2026-12-24 14:40:04.083+00', 'front-end', 'certificate.issue', 'branches/4a6c65b67603391820db228d16a4b1d1', 'O=Example,CN=branches OCSP responder 123b94ad'),
	(32, '2026-12-24 14:40:04.538+00', 'scep:default', 'certificate.issue', 'lab/6854be5fbdad353a52fc7bf40a314983', 'CN=deleted.example.net,O=Example dns:deleted.example.net'),
	(33, '2026-12-24 14:40:04.669+00', 'admin', 'device.update', 'deleted.example.net', 'disabled=true'),
	(34, '2026-12-24 14:40:04.724+00', 'admin', 'device.delete', 'deleted.example.net', '"CN=deleted.example.net,O=Example" with dns:deleted.example.net'),
	(35, '2026-12-24 14:40:05.291+00', 'scep:narrow', 'certificate.issue', 'lab/46b0638e1d8878e91f2e8595b1569d20', 'CN=squatted.example.net,O=Example dns:squatted.example.net'),
	(36, '2026-12-24 14:40:05.928+00', 'scep:default', 'certificate.issue', 'lab/5cb207cbd826c5fd5550c210cad1d8a2', 'CN=squatted.example.net,O=Example dns:squatted.example.net'),
	(37, '2026-12-24 14:40:06.328+00', 'scep:default', 'certificate.issue', 'lab/6aa06c62ce8edeaa27fc8a2523db7754', 'CN=taken-over.example.net,O=Example dns:taken-over.example.net'),
	(38, '2026-12-24 14:40:07.103+00', 'scep:narrow', 'certificate.issue', 'lab/7de464b37747e3223e23a755f98e3051', 'CN=taken-over.example.net,O=Example dns:taken-over.example.net'),
	(39, '2026-12-24 14:40:07.162+00', 'admin', 'authority.create', 'rolled', 'CN=rolled,O=Example'),
	(40, '2026-12-24 14:40:07.233+00', 'admin', 'certificate.issue', 'rolled/5204ce54b440becd1ee62afce4fdf99b', 'CN=before-rollover.example.net,O=Example'),
	(41, '2026-12-24 14:40:07.264+00', 'admin', 'certificate.revoke', 'rolled/5204ce54b440becd1ee62afce4fdf99b', 'keyCompromise'),
	(42, '2026-12-24 14:40:07.342+00', 'admin', 'authority.create', 'rolled-2', 'CN=rolled,O=Example'),
	(43, '2026-12-24 14:40:07.342+00', 'admin', 'authority.rollover', 'rolled', 'rolled-2'),
	(44, '2026-12-24 14:40:07.395+00', 'admin', 'authority.switch', 'rolled', 'rolled-2'),
	(45, '2026-12-24 14:40:07.441+00', 'admin', 'certificate.issue', 'rolled-2/742d4dbc6efe2174fdc7a46900aef32c', 'CN=after-rollover.example.net,O=Example'),
	(46, '2026-12-24 14:40:07.507+00', 'admin', 'certificate.issue', 'renewals-root/725d5a4e6e6a7fff1d8a4a8019568985', 'CN=renewed,O=Example'),
	(47, '2026-12-24 14:40:07.507+00', 'admin', 'authority.create', 'renewed', 'CN=renewed,O=Example'),
	(48, '2026-12-24 14:40:07.583+00', 'admin', 'certificate.issue', 'renewed/453bf44bfb6004a69ed48a8e7e3a4ab8', 'CN=below-renewed.example.net,O=Example'),
	(49, '2026-12-24 14:40:07.611+00', 'admin', 'certificate.issue', 'renewals-root/42fe86728882f2afe0b6fecb0b0371a0', 'CN=renewed,O=Example'),
	(50, '2026-12-24 14:40:07.611+00', 'admin', 'authority.renew', 'renewed', ''),
	(51, '2026-12-24 14:40:07.648+00', 'admin', 'certificate.revoke', 'renewals-root/725d5a4e6e6a7fff1d8a4a8019568985', 'keyCompromise'),
	(52, '2026-12-24 14:40:07.668+00', 'admin', 'certificate.issue', 'renewals-root/61c72658b5c353cc14cd117c4789260f', 'CN=half-revoked,O=Example'),
	(53, '2026-12-24 14:40:07.668+00', 'admin', 'authority.create', 'half-revoked', 'CN=half-revoked,O=Example'),
	(54, '2026-12-24 14:40:07.74+00', 'admin', 'certificate.issue', 'half-revoked/4a74025f09eedfb2e3fb3d9721024953', 'CN=below-half-revoked.example.net,O=Example'),
	(55, '2026-12-24 14:40:07.76+00', 'admin', 'certificate.issue', 'renewals-root/57e517b717e3105f6a85798b8317e05d', 'CN=half-revoked,O=Example'),
	(56, '2026-12-24 14:40:07.76+00', 'admin', 'authority.renew', 'half-revoked', ''),
	(57, '2026-12-24 14:40:07.841+00', 'admin', 'certificate.revoke', 'renewals-root/57e517b717e3105f6a85798b8317e05d', 'superseded'),
	(58, '2026-12-24 14:40:07.863+00', 'admin', 'authority.create', 'ec-2', 'CN=EC Root CA,O=Example'),
	(59, '2026-12-24 14:40:07.863+00', 'admin', 'authority.rollover', 'ec', 'ec-2'),
	(60, '2026-12-24 14:40:07.863+00', 'admin', 'authority.scheduleSwitch', 'ec', '2027-12-24T14:40:07.863Z'),
	(61, '2026-12-24 14:40:07.941+00', 'system', 'certificate.issue', 'ec/5e53ad72d12128999534686736b40ce8', 'CN=EC Root CA,O=Example'),
	(62, '2026-12-24 14:40:07.965+00', 'system', 'certificate.issue', 'ec-2/65a1fd29a230d55e63ef076a780519d5', 'CN=EC Root CA,O=Example'),
	(63, '2026-12-24 14:40:08.124+00', 'scep:manual', 'request.create', '1', '"CN=approved.example.net,O=Example" with dns:approved.example.net'),
	(64, '2026-12-24 14:40:08.206+00', 'admin', 'certificate.issue', 'lab/664d73626a9eb511d605ba6a7d66ec35', 'CN=approved.example.net,O=Example dns:approved.example.net'),
	(65, '2026-12-24 14:40:08.206+00', 'admin', 'request.approve', '1', '664d73626a9eb511d605ba6a7d66ec35'),
	(66, '2026-12-24 14:40:08.4+00', 'scep:manual', 'request.create', '2', '"CN=rejected.example.net,O=Example" with dns:rejected.example.net'),
	(67, '2026-12-24 14:40:08.457+00', 'admin', 'request.reject', '2', 'Not one of ours.'),
	(68, '2026-12-24 14:40:08.599+00', 'scep:manual', 'request.create', '3', '"CN=pending.example.net,O=Example" with dns:pending.example.net'),
	(69, '2026-12-24 14:40:08.689+00', 'admin', 'fault.create', '1', 'protocol="crl" kind="http-error" authority="ec" times=1'),
	(70, '2026-12-24 14:40:08.758+00', 'admin', 'fault.create', '2', 'protocol="cmp" kind="reject" device="absent.example.net" failInfo="badTime" for="1y"'),
	(71, '2026-12-24 14:40:08.856+00', 'admin', 'device.create', 'ahead.example.net', '"CN=ahead.example.net,O=Example" with dns:ahead.example.net'),
	(72, '2026-12-24 14:40:08.914+00', 'system', 'certificate.issue', 'ec/6ed06aa7135d5e366b333a6a03cce4e1', 'CN=ec SCEP RA encryption'),
	(73, '2026-12-24 14:40:09.406+00', 'system', 'certificate.issue', 'ec/4a01f77a6efb6a3d90131b984e7cd4ad', 'CN=ec SCEP RA signing'),
	(74, '2026-12-24 14:40:10.533+00', 'scep:limited', 'certificate.issue', 'ec/67a108ef7308904b9d4180e1e1930738', 'CN=ra.example.net,O=Example dns:ra.example.net'),
	(75, '2026-12-24 14:40:10.72+00', 'scep:default', 'certificate.issue', 'lab/51f74e310b46f59039fad5afe6eb656a', 'CN=disabled.example.net,O=Example dns:disabled.example.net'),
	(76, '2026-12-24 14:40:10.778+00', 'admin', 'device.update', 'disabled.example.net', 'disabled=true'),
	(77, '2026-12-24 14:40:10.869+00', 'cmp:cmp.example.net', 'certificate.issue', 'branches/688e452e0ff0ec0a8c53ae5bfe97d4a3', 'CN=cmp.example.net,O=Example dns:cmp.example.net'),
	(78, '2026-12-24 14:40:10.975+00', 'admin', 'device.create', 'scep.example.net', '"CN=scep.example.net,O=Example" with dns:scep.example.net'),
	(79, '2026-12-24 14:40:11.138+00', 'scep:scep.example.net', 'certificate.issue', 'lab/67159a99a813efed1f316f8081412e9d', 'CN=scep.example.net,O=Example dns:scep.example.net'),
	(80, '2026-12-24 14:40:11.182+00', 'admin', 'retention.update', 'exchanges', '30m, 200 MB'),
	(81, '2026-12-24 15:40:11.345+00', 'admin', 'retention.update', 'exchanges', '90d, 50 MB'),
	(82, '2026-12-24 15:40:11.485+00', 'scep:scep.example.net', 'certificate.issue', 'lab/7dec9d7d2757595ccfcc970447c4fabc', 'CN=scep.example.net,O=Example dns:scep.example.net'),
	(83, '2026-12-24 15:40:11.658+00', 'cmp:default', 'certificate.issue', 'lab/52f81f5dcf95c4c307d2505edcb5d836', 'CN=unconfirmed.example.net,O=Example dns:unconfirmed.example.net'),
	(84, '2026-12-24 15:40:11.718+00', 'admin', 'certificate.issue', 'lab/5fe81aae91cbfbf95924b242db3e2b1c', 'CN=stolen.example.net,O=Example'),
	(85, '2026-12-24 15:40:11.733+00', 'admin', 'certificate.revoke', 'lab/5fe81aae91cbfbf95924b242db3e2b1c', 'keyCompromise'),
	(86, '2026-12-24 15:40:11.77+00', 'admin', 'certificate.issue', 'branches/40273bf60395b3662a19934a4afd10f3', 'CN=closed.example.net,O=Example'),
	(87, '2026-12-24 15:40:11.806+00', 'admin', 'certificate.revoke', 'branches/40273bf60395b3662a19934a4afd10f3', 'cessationOfOperation'),
	(88, '2026-12-24 15:40:11.848+00', 'admin', 'certificate.issue', 'branches/7cff8b182aafcd315a22e61f43a79202', 'CN=held.example.net,O=Example'),
	(89, '2026-12-24 15:40:11.867+00', 'admin', 'certificate.revoke', 'branches/7cff8b182aafcd315a22e61f43a79202', 'certificateHold'),
	(90, '2026-12-24 15:40:11.892+00', 'admin', 'certificate.issue', 'ec/7aeafda24156e4c125fe98a09e1e418f', 'CN=released.example.net,O=Example'),
	(91, '2026-12-24 15:40:11.901+00', 'admin', 'certificate.revoke', 'ec/7aeafda24156e4c125fe98a09e1e418f', 'certificateHold'),
	(92, '2026-12-24 15:40:11.91+00', 'admin', 'certificate.release', 'ec/7aeafda24156e4c125fe98a09e1e418f', ''),
	(93, '2026-12-24 15:40:12.23+00', 'admin', 'authority.import', 'imported', 'O=Example,CN=Imported CA'),
	(94, '2026-12-24 15:40:12.23+00', 'admin', 'status.import', 'imported', 'crl: 1 revoked'),
	(95, '2026-12-24 15:40:12.525+00', 'admin', 'status.import', 'foreign', 'index: 1 good, 1 revoked');


--
-- Data for Name: authorities; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.authorities OVERRIDING SYSTEM VALUE VALUES
	(2, '(internal)', 'internal', NULL, '\x30243122302006035504031319706b696c61622061646d696e20544c53206665353934386361', '\x014b9cd844e0095c1e4a29518c91d20a6de34819b0d9c919275f56a5e7a85f30678369bcd848f335bc12594e03768f3736596b461f15db2d6cd97e426ea1a03ba4cf8c13f4b38cef16ebda8284903df24a88f469879c9dbb7fbb641f6a7f477ce574ab617e10e8aba584c82cb149ba3986515a2e3bfc42493ce66a527d5f0f8c4b6dc2bfe8779889588b6a52e825209b387e4465e944cba98800e83844c3800e5ed76fae880722', '\x308201ae30820154a003020102021065c46fd1776920620a59072cd259a8b1300a06082a8648ce3d04030230243122302006035504031319706b696c61622061646d696e20544c532066653539343863613020170d3236313132323134333530315a180f32303736313130393134343030315a30243122302006035504031319706b696c61622061646d696e20544c532066653539343863613059301306072a8648ce3d020106082a8648ce3d0301070342000476f95e0bcd116ea411e290dbf3b654d5dc3dbf7a4a20ea36a8507e6eaf2a19b1073499305c2605a2d80eaabb0081357351b3cb44ee14564cb270e9e91b0df9f6a366306430120603551d130101ff040830060101ff020100300e0603551d0f0101ff040403020186301d0603551d0e04160414ef9d5d5fdb2875c89b2f6471be386a5b1957e402301f0603551d23041830168014ef9d5d5fdb2875c89b2f6471be386a5b1957e402300a06082a8648ce3d040302034800304502200a416ef7cd42535ae6e7d68aedb0004a77031cde09cfe95e072d75d692fd0806022100f54f3608ba96abd0d3461f9ac5137164cdef16301b9c95b2305c6bb62488c572', NULL, '{}', NULL, NULL, false, '{}', '2026-11-22 14:40:01.041+00', NULL, NULL),
	(1, 'lab', 'issuing', NULL, '\x3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162', '\x01527119e5ec7cc3649a61761177450a17b92cc1653f3d1dad006b7fa296735e575d9b57d0ce256f63fbfe83dfe872d051f1f9d495bd7b7aa5efd9ac0c4769033deb3bb23ffbc5e8d250c1a56e735a4f3068f71e2d1eb430bf8321bc7a14f3633a8c61f5fce2abb839424f721f240a1c56ad7aaae321c4e9b3c3e75b8f757bcd34e1cca627480a2fe9acc76c60f0d508d68d261aa8a43d735fe73b5a81cb61ab2dd0a85b665cfd37a125333af98e88b9390eaa70ac5323c13bd4c220979f5972a199ff34bc17d4eb8887f886792dec41ee9cf9b3cb296c10086ba7a6567fb1b79e95dd9736f637f5a397a0d458b790b47fe1766658e9e4fb98bf791ab5b8be46b8e56f9b0d5737eae1a82afc6f5979749f46bdf02af79ab8fe485c8aec2004ab19afee11ee934b443b0eb7620a0f3536aa61c7ad1f086b2272857c8b19222745a577de438b9f5029d7ed67fd643a4480d49cd3fe2ac52d7244f490f16319a25e2afee84ef5ac6d047305a05a301e76c6fd10bcb406b68f8569e20d880b7fbc28ffc68320b5d883cc898fdf25427d9adedfb30b665595cbd60c5d0b9ab668cf63fb69aa5de66b9c26290542475a923edffdf62af090d297be266d3ab2f5c89eb1b9a0a1b9a4b94b266330e3b74952ea65f27c14b3fcf47f90c847d3b41ef3fac4d0579911664ed178a1804a6b304e0314fbf975ca219ad1a1454ee97c0be8d9e52f79e2003fffee13dcbfe5b2198b4ef448ead1cc7ba3adb45f421580b45aeadf587fc4dd7789ca7f2a165d246ac991639deffe83597a432f084909d0074e23feb775469b65a722bfad84f245ee15bfc58fbf752ab4e4fdc8d243f6df7060da1cd5b2c32dfd7f7815ca2c01f98fd0f15cca3748f3ecf5ac0e6c7c7bde6eab3a4979e72cc42908f0e8266fe2bb09ce6577cc647bba0e7b9a8d0546b38ff500c71106202ec3a76dfacb0091bb5054bfd8dfa863442616b0e93d829f8941dbf708dbb5431a974e39213a2c6b58ba6c762b7a4e4fcdf9989eac36b7c369f4b7e096605f50250919b0a05e9e01cf14d306fa9b844343a9bcd8f9fa34f34614ef0382b6c3ede75891de836631bc79304558b6fd898548d99a95ac527d4394a4f724840cf21a8fac5412ea06b331ebc4d4f14083ab4a2d3f0b0d30de6c2d565dc3047002d47f7730ce481807b8bab5d708924d73facf380cea5d8ae1f42fa4284dcd54f041c8ed0c826b679b742b6b6f7a7e3edc73e15e28aaef71f1a3cb589ef2b8a1237d3b3aa787c623950a17aaa648e013a1ca8b357c48c0bf329e7bfe23fa7750686d13e91e5ac92e7c186dd868601bd3a25fae1d4ed58bdb92628302f72fb36f62ac9e268a9664157e024272bac97221e0c3d86352deb2275604581b7d0f3b0af9b22e03496262913d9ef9b9f2567b1c1cc5b48d61253d50166bb01d74287652048d44a51e9a8bfee03fb7a639ff9c44b6373b239e68ad8ea4dbf5afabffffda263acf4b90d9dac1fc13bf1333bb237ce6c3adfb6c4dd3344ff51b711b9b766b6574a88ab1c3f52fdea147f0a1a8c88bbc517d0e4409485857fbca8d1a8c9355bedb0015dd0a0f3a3921b9c4b6787dcc4ab7640e3d1855ef72d32115a8d27a06e10958df77986d23877de595396e207986b991944be159849ef8c17f50a9af0c3a402e32f795d785353f2d13a5dfa180b657224731cc8ab5fa1a395fc26beab875cb726954ab1bc4d9c5c7d55dd6755c019d9bdb3d3044f0a301c0c23c9e483f67', '\x3082033b30820223a003020102021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333435385a170d3336313131393134333935385a3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c616230820122300d06092a864886f70d01010105000382010f003082010a0282010100e79de0122d2a77ba4affc6ca1cb3c3607b02e6d0fa7fc780526cf47006783e605458e5fba5229e9148b08143346d84dbc7bd1d4d851e470f973a8aa77b8a4a0fd63b68da8a524feb1eef5cef2552ae7f5b3021596806643f687ac39009df8dbd7cd7c852b1047b849ab66e95ec09cd9b81ebe7cd7340984b58041b738c8ed27efa0fc92ece57936de9287ad0c741732571bb4db892ea1eaf69165c7a94bb115f5dd04211881a701a9379f865239c706d5d506a878aef455b9ace8a81cacd5d4154b32c9bf3719117ac7f166d47ff19a4f55f30e31c85a423b3bc06aa707cf399c18fa3e41b20e1a7725603a6993eb3d83171ef1c388379c164b9f567927ef0cf0203010001a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff0404030201a6301d0603551d0e0416041495ae64bced3116153510ad0908ee5427a1baef17301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef17300d06092a864886f70d01010b05000382010100c5f410dbf7720a509d86ef45df9f5b18f53ede61e6e1a443c932ffe52ba0e572230501400067b9dec14b31cde9fd57e013e40acf927c0ed159fb3cfcdf5f3447256a7dfc928c4976b631ee53066f37e51eee1d1111cf6392cced2e2108ed39706961b3cffb664c179a0933ed0d74bbe175eeaf4a4f75113250d25bcc7f30f4f146129099ee21c32c3888dfd7cc737d7e07136f44422f1a90c68ad4814b6797c2eadb262ef26c756355d31e051459ae2f9a6cc53023a85ff6abf4cb0202bd3cb0366450c98586edd6f2d167090b20602a7ff8315ffe5a90468d8d528f1a252a14f1a603065d1744c7b8a87ea602850088d7709905f9e6a7811ba3a1d9b0f79638', NULL, '{}', NULL, NULL, true, '{"cmp": {"confirmWithin": "1h"}}', '2026-11-22 14:39:58.557+00', NULL, NULL),
	(3, 'branches', 'issuing', 1, '\x3028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65', '\x01bc07318b335fdd906df28ca9b51fdd15f118dad58d3aba7171e64d2cf0ab5fc136caad2724b80e0d3a975cb06b341ae5bdaee15cdd1ea3e9d601929c1282976f2f064d854303d745da4c82ca9b19ca84ac0980f3f14b5282a99f43f846d857689d9c31e00ab17b347b01c754f6a0c5887c04c5b30c2b06ea6ceacbe86d3a87b1090fabd6b2be2fa69b92831afb2e5d54a3e0195cd123333d79b8fe5f202c6665a30902d6adfd929c18a37a2e9c1acbda107ef08d064faaed1e54e4cf7f9df3b33d43d5d0800abe9185fb619a6a042967beb358f666a18bceee702b59026c9e74033bbb11a770a1b8b7b0471e721816757ad275a1822c6109fed368a2073a467ff9475a6047012ea99dc0425cb941705cd48ad76f1473dd6453ac1290e43f1323816d668eb0612c448583e1729babb16e2b3d970501c2bff1d703f2b9b94dac5b4b8dff6aa213baa931ee62997dd8eaa44d0f4ccb7570142a87bb813f6f22a8f5f36ee03ce17e2a11a0b6658bdbf2b27ef386fdaffdb270b10bad285dc679abe34539704332c378a5b59f4960f3163f305c6f9478ed3a0972c597abc39c80bde966a9bd2954b7473dd7a6b1dc976ab5ff71253b0cadb7d7e861cbfc8e05898deec3f982bdea7df773a0a1322531c20dfa77c42c57e7f61b54aa3334217dc2965bb36fe189007d21c5b72bdf2ecd613049a90d8cda1bc7aac0aea60db8ad78d48be60f0e98e84b90900e94c00d66e508d8ccb2f74eca51ed451ca8fa96689319ad8de5cf142f539f60b4d50584f3f98a82b73568c1723988622efe9def81fa07a9e32031b431880e08cae3b9c3ccb37d41bd5d57ed6674b3352684ec4a254237056c0879eabedff77588675a23e221b577b9f871dc8dffb7721339dff488d875c6247fd246500f1423c6588e019caf6cbbf4bf7060179fab8856e1203625addfbf7a88e42ad5e1ec544e0bc9733e8396759dea425e3349f19dd54f877aed80f428c71d010a56ba76d1ce66dbbea255cee955724507b711487f041b13b2c51f1fbff4b056e0847dc39d1b3066f76c556286dd88a1be4d35ef336baace0585d4886f2aa658240e02d639c0a02b2d77a1b0c66aada1076152229b67cfedfb4a429aad5906e8e4e31691afb7af9176d62b89323ddc5afa74866d610280c204972c265c80a19b38661c55b511e03a6eaf17d81271b34c1944dcb94a466169f08c028a26b297ba9f994a84fd29da05b38b72484c5c73cb476c806042d0ab56a3dad4d8e8fcac2abcedd49657ebc7721de0fc1ce568dc31555e907a50d62b16d16cd8ca4ca5004a72b5a3e41f6100c0e3f3e215887438dced34f816c14c0075a1351cead6aedfeb2870d01b549b83391ab36bfe94054bd6482ff0cf3a75338e91abd45fe72827e7b96d0d0bb0aef84dc73c381e5ed49edc3ceda5d6a9dccbf4214d29b3fb295df3228b5682f1636c1828f2de0ed77507df8f25ec86e68d058bc926496d5fac3f731599865f6a5107172c5b265c8f4c454323ecf1a55ebb109b97b5c663dc70414b5ebde3450fb43fd49439437a82b2d04fdea2873d4f32073e24fc0a2c18897f94673acd9c44e257816d79d7a250094083996e55574e478788bc1a9de5487f35a8e194f55e3e35facda4f232cc65bacfb342f44e66be19ba301ea93e0fda5c684a24b91583bd6ebf7d5be7cc2ef8e96ffdb6ccf8e809e42aa2f19926c703bd5d4424979475660bdb3130b3a1345e4643a201244da096bc590ba5bb', '\x30820400308202e8a00302010202106e1abd3b8a976aac3af99b8c07669911300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333530325a170d3331313132313134343030325a3028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c6530820122300d06092a864886f70d01010105000382010f003082010a0282010100b68863f28c99a8905453e708a79bd8ac36601af1c65bc496a7d9c6fb12c8fe4a784ce01095853ade0747f61166b376638fdfb34acba4a688c21a61b0630ab88f1befc6e1455ae587ec81eaf9b10194d7c3749d15c3e50ff0a5d663bb7c933fa37d1e7994b78aec79e14358ab7ffbd44c3bee7b35fcd1b24d72fec670e39fb3bb7e69359303ac546336bcf28ffcb98774ae10d67447a2f15cf7f56725fc6ae9839781fa453eadf37c127eb28733924566e50d43aaea4f9baee54909e1a73daeffa45cff65c85bb350baf35cf290ce9899cd5babc25256d417642222555b36516497f51afb26d9beffec793c0ae8601eefdf64de1ccd1c960fec5de226ed82ba8b0203010001a38201253082012130120603551d130101ff040830060101ff020100301d0603551d1e0101ff04133011a00f300d820b6578616d706c652e6e6574300e0603551d0f0101ff0404030201a6301d0603551d0e04160414e193ed9ab97b70b2d787ae5195ca5ab9b676d65c301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100b3ebdbc5e789e35a6d970d312630834366dfc9b69482bbe7b9ee9a9e15be3dd4a251fb14f9d0b242c95444647cded65526508b05378015c055d062066cc14a3714c24714aaa470e0c712393f6128ed543c27c7c5a5fd523602125679626b56cb1fcffc5712d269dc01f24fd04418f9fd379433dc75dcf8bb3a7dfc6a33cbed5685805c1a0faca251cad5f613fc73e8a8a6eaf9827206e3985a506f608f287594a01b83ba4cad4f17b42fbab10f671a2577c39d57a936b3e4115d6f47d85df13d85bc55d1cbbd33a50566031ac106cac2990becbbfe158ab3ee802e9b2aae14f15ad6b912da517eff8b779c7c350f82b504c4d9ad4fe349e34e4ba1590b9af8a9', 1, '{}', NULL, NULL, false, '{"crl": {"delta": true, "extraPaths": ["/CertEnroll/branches.crl"]}, "ocsp": {"signer": "delegated"}}', '2026-11-22 14:40:02.3+00', NULL, NULL),
	(5, 'awaiting', 'issuing', NULL, '\x3028311430120603550403130b4177616974696e672043413110300e060355040a13074578616d706c65', '\x01a740d2fc9d6cf9101b8156a28b1617ddcd74867885eeff50bb1b626aa3b5b67c41f091279e8c273d3155ab8f3064b1e735d903d8a6e2715fbe9d40cad9cda82ca3622c58eeef8acbd93996bf777cbb2cc6d23c60176762dc4cb0653e73b7f663dfd92600d262b5976eaaaf85add94a5a57d3560ad333b8821af0a772e62459626058a471dc1d4309e3385bd347994745c61bc3ea7926d7b43e5b21658e8975f353ba175cd567', NULL, NULL, '{}', NULL, NULL, false, '{}', '2026-11-22 14:40:02.448+00', '\x308201353081db0201003028311430120603550403130b4177616974696e672043413110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d03010703420004d88fa867931fcb7d1429b5d1dab14144a8153f2bf601b3b7c85ed7d1a0c751948ef42da1b497a3419c185071a281f1cdd297f50dd465fe7c7364e34013b90d45a051304f06092a864886f70d01090e31423040300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041427839ca6b6531392aa4d99cb889f22460951bf9f300a06082a8648ce3d0403020349003046022100d493b98ce8930176ff46de5a652325dc816f8b283c6a9c2303ee7ca0f5f0a9bd02210093ffef5f49ee215fdcbe2f125198c56a21536d938afd83b0b774298cc7a583e4', NULL),
	(6, 'renewals-root', 'issuing', NULL, '\x302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65', '\x01448429bd945f4a8aab61e923867fdece926b30327047ac9368e11e9f41a0c3c8d45a72d2acdd7b3827d01dfa16f2b2c4a0201660279e51820cd931cacf9791cb556b538fa6b23f6d18908b155a1cdea64e2d1cac8ca4bd26ad9cc737ce93dd332b3363e883ce7792480dd6f245885b0bec47372dbbbb3083ce2867b1e56bc6ffc8f9aba4fd6d50e54873e557009be8690096e50bfe2703d7accdd9d17a8e75ed92370cefa4bf', '\x308201b63082015ba0030201020210709a9a39ac0a3e0e81e245eb6c37d85b300a06082a8648ce3d040302302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65301e170d3236313232343134333530345a170d3336313232313134343030345a302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200044a66a81d68a4fd1b116f2e6e8bc30c7b716753bd856c002c541cfe2ca9daf93c230db8ce4cfb5e22f18ac0e21310a02c45ee43e7ca23618d32799b9b1afb93bea3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041400ea90a2849003425f115e757eb9c1dc946c7cb6301f0603551d2304183016801400ea90a2849003425f115e757eb9c1dc946c7cb6300a06082a8648ce3d0403020349003046022100cf1304c779830c262060fff5a6f46d64f4b9b8a289243f3f15921cb0b44db497022100c84b5490c60af5a76db2e5b0e9b1b8ff5013d9b6985cb987e5553847f8d3a0a8', NULL, '{}', NULL, NULL, false, '{}', '2026-12-24 14:40:04.048+00', NULL, NULL),
	(7, 'rolled', 'issuing', NULL, '\x3023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c65', '\x01514d00a2e6e032851dbe594108f048089c3a0bb61ee554e326bb0d8520cd6da20bbd28e2c36457e1348d5f9124785f2bcf7432685fd47758493fcba33af99535351bb756f2dfc625e44bdf825de13a4e922e9822d08a9369cb5288420ea7039aafe9a64b5a9d5fa2734f2e4f6b6539875636a587e4755cd9431ed8a189d5030db3fe93e4cce7cf451a03a644a52b76112c72beab34c197570b406b489337d986e0ecb6b8cbc3', '\x308201a63082014da00302010202107ea9424af937c6c461ecd7523a6c6f8e300a06082a8648ce3d0403023023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3336313232313134343030375a3023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d03010703420004caf6b0c013c2dd6ff1a9ae0b6c3e824c5e97007ac49e55eee1e60f3628c04d32c83db11fa21fec4c492a84f5ffa15e1c7be6d19bbd35d5f22d7b1b203865aa98a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041436304afea72de0f5675a3d717b34ff9ec59170bb301f0603551d2304183016801436304afea72de0f5675a3d717b34ff9ec59170bb300a06082a8648ce3d0403020347003044022071b413a6684c355f884ef80039f659826e7a6285bc036d80cf3dea06b9e2571902207dfd3aba38ba7bc8d0ca6e07c5342e3b55b95bb6346c3ede567314380faf6a34', NULL, '{}', 8, '2026-12-24 14:40:07.395+00', false, '{}', '2026-12-24 14:40:07.162+00', NULL, NULL),
	(8, 'rolled-2', 'issuing', NULL, '\x3023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c65', '\x01fed2f2d290007d72879751252dcb4720dbf5f50d66507d8264c621c2dcd71f220e9bbefed860454efab6bd3f128dcd4576f6e2be63826cebf05417585a2654d688a33be502a30d0e4a3b216f941d9d06554be2f7af8b22c0a82766eadeb9e0b1addeadac208fa4fe0ba177bddbc8aee44a0acaf108b798300cbf36964349fdd78066244480ebbc80543a58c153ec4e84f32574c8aa911d243e9f7c3bebe4cfeda84a2cd59bc7', '\x308201a73082014da00302010202107a5c474d4f9b52402ac11131063ac32b300a06082a8648ce3d0403023023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3336313232313134343030375a3023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200046d641c26e3ba68fad41766904af8024fb41c45ac5f229a023e9648b76fa2098cf31ac536b50b087a54f2168d216bac4633f1fbe73954524288a8a1b6fdaaeac3a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041470d92bd2bc41b8d3d84f4fb21952d8d4ac11d1d6301f0603551d2304183016801470d92bd2bc41b8d3d84f4fb21952d8d4ac11d1d6300a06082a8648ce3d0403020348003045022100c59bce3734c95b1d32aace355e797e62c6d03598450f1bf0c280c52cae6e8f0802206e95c6b0b67c63161322320ea6f5eda990f58c26e7b65f1c0452f72c96d231ca', NULL, '{}', NULL, NULL, false, '{}', '2026-12-24 14:40:07.342+00', NULL, NULL),
	(9, 'renewed', 'issuing', 6, '\x30243110300e0603550403130772656e657765643110300e060355040a13074578616d706c65', '\x016edb42b96ad88ee26c5d5ef41c7821b0845e289b8dcc7b5f07168f6db94eb22dbfb9b0a99ec5b34669754aadfbf2f0fbba1d822d2dddf0c57ebc2c0cae45ef499aa60113334fbeedf80f941c2a30afe8861977834af7896d18887ee7acb461334cc339a1be843b62771062f065b60285f0403c5b17372e2977ba2f22e282b30ed119419f23c0781b2ed5797483271bbf155f0a0b9c4f6dff1ebeb17a72eb6abe0db4e2a3b4de', '\x3082026e30820215a003020102021042fe86728882f2afe0b6fecb0b0371a0300a06082a8648ce3d040302302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3331313232333134343030375a30243110300e0603550403130772656e657765643110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d0301070342000428b168b36e78af942408bd5f6a46a2d65a752ecf58cd68fda7ecab07721968ba8984ef9cd929e0f37c8bb2fcaaa574a42180d7444d98a07e7694fcd76c62d509a38201213082011d300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041400f38ea8cccb32f01833c519514c5d26fec8ef59301f0603551d2304183016801400ea90a2849003425f115e757eb9c1dc946c7cb6303c0603551d1f043530333031a02fa02d862b687474703a2f2f706b696c61622e696e76616c69642f63726c2f72656e6577616c732d726f6f742e63726c307c06082b060105050701010470306e303406082b060105050730018628687474703a2f2f706b696c61622e696e76616c69642f6f6373702f72656e6577616c732d726f6f74303606082b06010505073002862a687474703a2f2f706b696c61622e696e76616c69642f63612f72656e6577616c732d726f6f742e637274300a06082a8648ce3d04030203470030440220166f98c3797d2693085cf77fab547f2e645695bec440ee8838f809684f8623b20220109468ad14dc51edc61bf6f7b102249e6fd414e0faae65e13403eff870aa2298', 14, '{}', NULL, NULL, false, '{}', '2026-12-24 14:40:07.507+00', NULL, NULL),
	(12, 'imported', 'issuing', NULL, '\x30283110300e060355040a0c074578616d706c653114301206035504030c0b496d706f72746564204341', '\x0186d33bffe921ea88fadf0b271f0f879a41f79b2b041a0f9c108cb56c87d11a473ba192641940b99f60d141f8f1d0368ff2d8b8745a050299bbd0ab4a356685bf17fff80f9643b0b4f7e0d8e501b75e176225f6e7931206c1cb91d465ae607eb305c929192c27347b7ca21fc1e00a4dca7d0ba4b7261f2d961d51203a8c4362365e59fe3f0903dfb025cec95f0d584a215a11d128d1b168183f1138478a6772751f75e1bfac14', '\x308201a43082014ba003020102021409ca8764c3955f836c564bcc5841f316c5103187300a06082a8648ce3d04030230283110300e060355040a0c074578616d706c653114301206035504030c0b496d706f72746564204341301e170d3236313232343135343031325a170d3237303132333135343031325a30283110300e060355040a0c074578616d706c653114301206035504030c0b496d706f727465642043413059301306072a8648ce3d020106082a8648ce3d0301070342000471ff2287a7abc414a4dfdf7db001ac33d217385aa03c803a73c8a4fd0360486220fe2bf292d7881f27b0a82458c362842e542556b6f591f8563df922f2cc44a1a3533051301d0603551d0e041604149ec9a97410fab416eb322a86881376045769f6c1301f0603551d230418301680149ec9a97410fab416eb322a86881376045769f6c1300f0603551d130101ff040530030101ff300a06082a8648ce3d04030203470030440220452c86f3cb53ecdc445afbba895b33d5b0fd33b4201e4829331530afa032f7ed02201fe872bc92521b3d6243a736c3215aceb38206dea8aff3d9ca8a9eb11909088a', NULL, '{}', NULL, NULL, false, '{"crl": {"minimumNumber": 2}}', '2026-12-24 15:40:12.23+00', NULL, NULL),
	(10, 'half-revoked', 'issuing', 6, '\x3029311530130603550403130c68616c662d7265766f6b65643110300e060355040a13074578616d706c65', '\x01c04bd300ff3ae7a3783246bdc8538d5bca3d17f18f887427d1bb1f2a6b2f98898118be849e68b3febfcdbb6e43e78cf1e019f1516be55c0b0520b73614254d735b5637b01d8b277c8c326432e0a12d1b0c5c804d3d3127aa02d90cd3531bad1638e2470e19d3d986693a0f82c12e00f600c7bb72452d5e24dba9d3033868f170a7cc5c8787c815cef814b49fb7b2b0fdb99335c0dd74dc79a7a9e67dec1d1ff4c4bad9d694bd', '\x308202743082021aa003020102021057e517b717e3105f6a85798b8317e05d300a06082a8648ce3d040302302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3331313232333134343030375a3029311530130603550403130c68616c662d7265766f6b65643110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200048786c60f48345159ef5ef23a81259e6d4a17246f7aa8f39e1df380ccc7019a486161568b0d220b7aa71c61000ddd6208fada9465016a46d66cec1c76850ccf8da38201213082011d300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e041604148c59efe20d71ed90e433bb3de360ef311eabf676301f0603551d2304183016801400ea90a2849003425f115e757eb9c1dc946c7cb6303c0603551d1f043530333031a02fa02d862b687474703a2f2f706b696c61622e696e76616c69642f63726c2f72656e6577616c732d726f6f742e63726c307c06082b060105050701010470306e303406082b060105050730018628687474703a2f2f706b696c61622e696e76616c69642f6f6373702f72656e6577616c732d726f6f74303606082b06010505073002862a687474703a2f2f706b696c61622e696e76616c69642f63612f72656e6577616c732d726f6f742e637274300a06082a8648ce3d0403020348003045022100f42b8d7cc8a368c7211cdc9222dd3861e5ff9d13b8916476d1b22ffc25cb7e8502201b11b75530269af8d9297ba0dfecb7ea301112ed3812862356b9a4b06eae4f14', 17, '{}', NULL, NULL, false, '{}', '2026-12-24 14:40:07.668+00', NULL, NULL),
	(11, 'ec-2', 'issuing', NULL, '\x3027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65', '\x01eb01fd9860bddb8c22db5f8bf6b6ca225e658d717edc90280136e1cd94946279868db1468f894cb28c873faf95a8bc96d67166a6b5597245418f8a30c2fcdc2ea33da5ba2aee31470af7beece76027af794f9a8607f2d06592ea9def8b4ebee3a4820d4340c85fae24812bb5a7759ef1b5a4705352db8578374fc1831525d57473d15e9b3a90719057349ec1ead220204e220f7f6a0c6692e87974111d8b6c2827e2f653d24f', '\x308201b030820155a00302010202104efbfad3c3290f6ce92f3c490b27136e300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3336313232313134343030375a3027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d03010703420004e136b80c53e7da2cf480a0bf1bb09bb2273cf6bb2cad0a4aabc1ee31146986f176c9879611a4915fe9ba94df03bd2e775c5393889986c9674ceac1b41246a714a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e04160414864c38fb5bc607ca5e11dc60bacaf3f8f7a00212301f0603551d23041830168014864c38fb5bc607ca5e11dc60bacaf3f8f7a00212300a06082a8648ce3d040302034900304602210082e33fdd74ebf6f415c74874402267b407e38bb446a041d3bcd01d5b98767342022100abde31c1d82162952792fb71d15532cd6d8a23518cee036e556d6141dba4c244', NULL, '{}', NULL, NULL, false, '{}', '2026-12-24 14:40:07.863+00', NULL, NULL),
	(4, 'ec', 'issuing', NULL, '\x3027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65', '\x01312d457a0315b22474d780946b8b3b0606c4037ba94071bb3ac6834ba1f3d77995e1ce6e297509b7f7e9a23ee418c3e20ae578630dab5ae74f04cc9ee437621f1ef2ca81623ff7d1ee71e5f249796f712279720a62f61fc79b717932dc470e0054f73f557b3c102283ee459acba917042f6ccde2430efbbe98f3cc608b7dd57095673a463bbbc39e3610d9259d4ba6cb0d3f6fa0aa7ae705b070c4fc10a0808b657b6c108612', '\x308201b030820155a0030201020210679db871ca8bc98549a3b0768ac643d8300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65301e170d3236313132323134333530325a170d3336313131393134343030325a3027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200046bfab98fd758a0578fee030b12f609319ed48712d65f1d6a53b2af153152e0aa4939092f42a86915f035fe81203102ab01cbcead06637d47bb619a153f601db4a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041468f86658881ba16b62a3aa236cea03a2e9dd0d34301f0603551d2304183016801468f86658881ba16b62a3aa236cea03a2e9dd0d34300a06082a8648ce3d0403020349003046022100a5f2cd5f482f101d26acf634883e0217712058526b73963b7aa8e3cc881e91d6022100bb40403dfe133bcf59421b6b18419b93090c83b8f227a776e72a02f5c2574e44', NULL, '{}', 11, NULL, false, '{}', '2026-11-22 14:40:02.355+00', NULL, '2027-12-24 14:40:07.863+00'),
	(13, 'foreign', 'statusOnly', NULL, '\x30273110300e060355040a0c074578616d706c653113301106035504030c0a466f726569676e204341', NULL, '\x308201a330820149a00302010202146d12c3e4ef1ed5832a9b50ce6dbebb8c93cc2e23300a06082a8648ce3d04030230273110300e060355040a0c074578616d706c653113301106035504030c0a466f726569676e204341301e170d3236313232343135343031325a170d3237303132333135343031325a30273110300e060355040a0c074578616d706c653113301106035504030c0a466f726569676e2043413059301306072a8648ce3d020106082a8648ce3d03010703420004476d269aeded0436f3de12b7cabbef1044595d1f508060fff37af40ebbcd82a5b9eee1305e5354d2580e99cb7c99402011f24279bf6a37b8e020b0137ca52b7ea3533051301d0603551d0e041604140af1176ecf440f7d11800a27131de166d41b6c3a301f0603551d230418301680140af1176ecf440f7d11800a27131de166d41b6c3a300f0603551d130101ff040530030101ff300a06082a8648ce3d04030203480030450220025ebabd64c7d401a6928fa0d1ee507828953e131ff3b3734e9085dd9fa736ac022100f7e46a0fe3ccdd9bbeec54702b343a19cf39552b6bfc72de2414837f50b0a9a8', NULL, '{}', NULL, NULL, false, '{}', '2026-12-24 15:40:12.525+00', NULL, NULL);


--
-- Data for Name: certificates; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.certificates OVERRIDING SYSTEM VALUE VALUES
	(1, 1, '\x6e1abd3b8a976aac3af99b8c07669911', 'authority', '\x30820400308202e8a00302010202106e1abd3b8a976aac3af99b8c07669911300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333530325a170d3331313132313134343030325a3028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c6530820122300d06092a864886f70d01010105000382010f003082010a0282010100b68863f28c99a8905453e708a79bd8ac36601af1c65bc496a7d9c6fb12c8fe4a784ce01095853ade0747f61166b376638fdfb34acba4a688c21a61b0630ab88f1befc6e1455ae587ec81eaf9b10194d7c3749d15c3e50ff0a5d663bb7c933fa37d1e7994b78aec79e14358ab7ffbd44c3bee7b35fcd1b24d72fec670e39fb3bb7e69359303ac546336bcf28ffcb98774ae10d67447a2f15cf7f56725fc6ae9839781fa453eadf37c127eb28733924566e50d43aaea4f9baee54909e1a73daeffa45cff65c85bb350baf35cf290ce9899cd5babc25256d417642222555b36516497f51afb26d9beffec793c0ae8601eefdf64de1ccd1c960fec5de226ed82ba8b0203010001a38201253082012130120603551d130101ff040830060101ff020100301d0603551d1e0101ff04133011a00f300d820b6578616d706c652e6e6574300e0603551d0f0101ff0404030201a6301d0603551d0e04160414e193ed9ab97b70b2d787ae5195ca5ab9b676d65c301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100b3ebdbc5e789e35a6d970d312630834366dfc9b69482bbe7b9ee9a9e15be3dd4a251fb14f9d0b242c95444647cded65526508b05378015c055d062066cc14a3714c24714aaa470e0c712393f6128ed543c27c7c5a5fd523602125679626b56cb1fcffc5712d269dc01f24fd04418f9fd379433dc75dcf8bb3a7dfc6a33cbed5685805c1a0faca251cad5f613fc73e8a8a6eaf9827206e3985a506f608f287594a01b83ba4cad4f17b42fbab10f671a2577c39d57a936b3e4115d6f47d85df13d85bc55d1cbbd33a50566031ac106cac2990becbbfe158ab3ee802e9b2aae14f15ad6b912da517eff8b779c7c350f82b504c4d9ad4fe349e34e4ba1590b9af8a9', 'cn=branches ca,o=example', '\x3d24902dcddbd29fbefd7b1154c9f36e36bacb2e177bfdc3989e06620b2c39bb', '2026-11-22 14:35:02+00', '2031-11-21 14:40:02+00', '2026-11-22 14:40:02.3+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(2, 1, '\x74167e834e404d18b5b6e052fbfa865d', 'authority', '\x30820311308201f9a003020102021074167e834e404d18b5b6e052fbfa865d300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333530325a170d3336313131393134333935385a3027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200046bfab98fd758a0578fee030b12f609319ed48712d65f1d6a53b2af153152e0aa4939092f42a86915f035fe81203102ab01cbcead06637d47bb619a153f601db4a38201023081ff300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041468f86658881ba16b62a3aa236cea03a2e9dd0d34301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100bf898ae2735c17cb21d44de0006db6f68bd4e3489a4cbd9d256b512684997c7ec4519c1eba8b0c306e3d2b0beb3f70ddfb6c673ff4afb8a126d39c0b32bbc75c0218f52bcedd4f351994ba1b2679c03476769b6fed679b11fd4d530dad4b3a4b6fd3a90b2895fbea3a369ab71160cf0dd6d73b508cb955594a255c9be0ff27095805955febc79c506e08ea3791bbcc6642be5e1f666153e55a52c6e1889a30d3337ca3e89017ebf8dbe775a9e6f8cdc5f333b862f7cd76c5b621906457a2ce556e861765bcfa4b76665162b1648f581b1889fedab55814dc09678874c0abdca85275219c9d5926b057f28f3449ff7551ef30307a2bf7993402fa3cf2210eff13', 'cn=ec root ca,o=example', '\x6a63f90ca16597963acfde6d0afb273a1104ad14070c76840c79ac64cba5adc9', '2026-11-22 14:35:02+00', '2036-11-19 14:39:58+00', '2026-11-22 14:40:02.395+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"The lifetime was cut to end with the issuer''s, at 2036-11-19T14:39:58Z."}', NULL, NULL, NULL),
	(3, 3, '\x7164de937e6c8f5c4dabc9a13bd2adc3', 'endEntity', '\x308203733082025ba00302010202107164de937e6c8f5c4dabc9a13bd2adc3300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65301e170d3236313132323134333530335a170d3237313132323134343030335a302c311830160603550403130f636d702e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200045c02ad437f8115760fc3ff45f4f3693041cb813dd492ad3e9bf5fa3464c71e25b828054defd1ab4ad876a3193e792d1a52aa97037a79be45af6b8e7b703f59e8a382015e3082015a300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301a0603551d1104133011820f636d702e6578616d706c652e6e6574301d0603551d0e04160414702287e8852b8368b454807b7e20ecdedad96d1c301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c30370603551d1f0430302e302ca02aa0288626687474703a2f2f706b696c61622e696e76616c69642f63726c2f6272616e636865732e63726c307206082b0601050507010104663064302f06082b060105050730018623687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6272616e63686573303106082b060105050730028625687474703a2f2f706b696c61622e696e76616c69642f63612f6272616e636865732e637274300d06092a864886f70d01010b0500038201010044db75ca583f15990d8aae112b53c1428fa247c8d897c33a8530fbc88ce39084eb63717330f64bcd3582e6612d32ec96ca2019bef6012925ca32663f191f5c3cf6837e478634026702c082f745d45c6a4ad0ab5bca1918b0cbfc218a111f7984682ad2c128f34e4306fa25b351bf57044671b48dfdd589b7b59ca6a32aea6969c1dea2688514c5de8bd34b98e4afe64c486b2f6a5fd024f9a9961e2b4a17c496a2226d00d9699639206c056ac66b45984e6e4c68ee7f12e9cf60d85383b86e111f9dc933516ce5d20caad052ec5e0a5305f39243a6d0176654711588ee8c88b5c2bb0ac3a3ccbb47ab27d0a0d7f3245382107a003ab5802181460573aed538c8', 'cn=cmp.example.net,o=example
dns:cmp.example.net', '\x25d2554635d42218e957d510cbc70e34f0ebf751bce8362cb4d56932844f66c4', '2026-11-22 14:35:03+00', '2027-11-22 14:40:03+00', '2026-11-22 14:40:03.285+00', 'cmp', 'branch', 1, NULL, 'b40566000244ce14ee672c5a8af06161', NULL, 'confirmed', NULL, '{}', NULL, NULL, NULL),
	(4, 3, '\x4a6c65b67603391820db228d16a4b1d1', 'agent', '\x308204263082030ea00302010202104a6c65b67603391820db228d16a4b1d1300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65301e170d3236313232343134333530345a170d3237303132333134343030345a303d3110300e060355040a13074578616d706c6531293027060355040313206272616e63686573204f43535020726573706f6e64657220313233623934616430820122300d06092a864886f70d01010105000382010f003082010a028201010084c4b46525177fde21735d22f716df2ad1759662adad2a40fe85cbdaec7006d4e8b6149c4933f52cf1080744e6232cb6f96ed0b9426fcc930feda75ebc1c425cecf9ce6b3a37b4eaf1d46c1f48bdb310f86aa03fda395efda287e09d5d6b03a98756752d65fc21dc77a8678fe554250b9d19723b95ccef1eef03b530273e2d342e15dbf1e4d5aba662f71fddcabfda7e4ec76882540fee1677255159c90acf2b6f7d5dbbb728f81519c168f17cbb9ecf826226517665850302a76e3799f9bc68dabe10db06a430ffe6770e2f6aba8eb4ee74007568bf3b7e2ecef7619f887bd0c0d9c40fcf16e3c2230f0bc3c49b148262aac0a531dcc7ae106a7551cde079d10203010001a382013530820131300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030130603551d25040c300a06082b06010505070309300f06092b060105050730010504020500301d0603551d0e04160414123b94ad1af8ec17c5774823e965e2b5d57e374b301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c30370603551d1f0430302e302ca02aa0288626687474703a2f2f706b696c61622e696e76616c69642f63726c2f6272616e636865732e63726c307206082b0601050507010104663064302f06082b060105050730018623687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6272616e63686573303106082b060105050730028625687474703a2f2f706b696c61622e696e76616c69642f63612f6272616e636865732e637274300d06092a864886f70d01010b05000382010100ae6aa82d95598613e82a357d6922224efddfbc852457bc8b4e7a14bd9752d9128d7529d676bd7f69771363887070338d41e5655dd00c829b2e2eaec0f35f798f948a2259457ea6d7b2309b7bdddfbcef5dacf9d95547e5a02574050a4f3e343207833185d590719275e28326a22f85d713345c07d9323a883bce1b44a1def300295e44720404f54cb41335733687e83acee8001653e1ce2ae037d904f357eaba2dc7e2cc8e00d12ca6c009f69caf4d0d123b4a44361c6bafdfc0b06dd024e556f0c7ff80f2ab0396d7b49db3e842315edf1a4509a62376e7a58effee5b6805c2cfc1aae9258fae36d8512276d2ac90871245eb0d0bea28cf331e2a527578aa57', 'o=example,cn=branches ocsp responder 123b94ad', '\x4fe5a44dc2a14021796f0ab47240b9e38f361ec4ec52d36de6b38c1f963c9123', '2026-12-24 14:35:04+00', '2027-01-23 14:40:04+00', '2026-12-24 14:40:04.083+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(10, 7, '\x5204ce54b440becd1ee62afce4fdf99b', 'endEntity', '\x308202973082023da00302010202105204ce54b440becd1ee62afce4fdf99b300a06082a8648ce3d0403023023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3237313232343134343030375a3038312430220603550403131b6265666f72652d726f6c6c6f7665722e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d0301070342000468b3d4c4b1cd011bd5de80fcec19bff80ae847cd4eac50d04f42e66aab9e214177ebb0019eb534b7fdcfeaa0989e54738345d36b5571244c408b4f1451170be8a382013c30820138300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301d0603551d0e0416041484d2a79718565bd30eb1044ee9b55b095d89226f301f0603551d2304183016801436304afea72de0f5675a3d717b34ff9ec59170bb30350603551d1f042e302c302aa028a0268624687474703a2f2f706b696c61622e696e76616c69642f63726c2f726f6c6c65642e63726c306e06082b0601050507010104623060302d06082b060105050730018621687474703a2f2f706b696c61622e696e76616c69642f6f6373702f726f6c6c6564302f06082b060105050730028623687474703a2f2f706b696c61622e696e76616c69642f63612f726f6c6c65642e637274300a06082a8648ce3d040302034800304502201e927be882754a9d94cfb342b47ae27bfdcd3dc98df54505838266a4ee28161b022100a71d66287dc0e589db92c3a83e76e9e1c44c7bd0475d86a27f8c5ca4af158117', 'cn=before-rollover.example.net,o=example', '\x90b0367e123eb20956b685461154791a4013f4e0de4339279ee099a5cc27bc92', '2026-12-24 14:35:07+00', '2027-12-24 14:40:07+00', '2026-12-24 14:40:07.233+00', 'api', 'ipsec-gateway', NULL, NULL, NULL, NULL, NULL, NULL, '{}', '2026-12-24 14:40:07+00', 'keyCompromise', NULL),
	(11, 8, '\x742d4dbc6efe2174fdc7a46900aef32c', 'endEntity', '\x3082029c30820242a0030201020210742d4dbc6efe2174fdc7a46900aef32c300a06082a8648ce3d0403023023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3237313232343134343030375a3037312330210603550403131a61667465722d726f6c6c6f7665722e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d0301070342000473ea2777d88216bb4ea27dcad1a5182c40fbd445678ac5e3e45fbd2b8a921fc9377183c02fa198d608c49392f5839081f1fc9f6577cdf1708d6274d42ed02e6ca38201423082013e300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301d0603551d0e04160414d8afeab4608da0b81175efd4b776f499336fa823301f0603551d2304183016801470d92bd2bc41b8d3d84f4fb21952d8d4ac11d1d630370603551d1f0430302e302ca02aa0288626687474703a2f2f706b696c61622e696e76616c69642f63726c2f726f6c6c65642d322e63726c307206082b0601050507010104663064302f06082b060105050730018623687474703a2f2f706b696c61622e696e76616c69642f6f6373702f726f6c6c65642d32303106082b060105050730028625687474703a2f2f706b696c61622e696e76616c69642f63612f726f6c6c65642d322e637274300a06082a8648ce3d0403020348003045022053449211fe96621be4401c19f7ac2fe11208677eecbc68c27e660d1d04e30316022100ecb4274f0d99465c43f1bc9102a114640e2f72d19fb8b6b004a5a40fc290a594', 'cn=after-rollover.example.net,o=example', '\x570194a9d4a1ed490f526397cca6183852b484fb1ae249c7e631ca72a0aa89bf', '2026-12-24 14:35:07+00', '2027-12-24 14:40:07+00', '2026-12-24 14:40:07.441+00', 'api', 'ipsec-gateway', NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(12, 6, '\x725d5a4e6e6a7fff1d8a4a8019568985', 'authority', '\x3082026e30820215a0030201020210725d5a4e6e6a7fff1d8a4a8019568985300a06082a8648ce3d040302302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3331313232333134343030375a30243110300e0603550403130772656e657765643110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d0301070342000428b168b36e78af942408bd5f6a46a2d65a752ecf58cd68fda7ecab07721968ba8984ef9cd929e0f37c8bb2fcaaa574a42180d7444d98a07e7694fcd76c62d509a38201213082011d300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041400f38ea8cccb32f01833c519514c5d26fec8ef59301f0603551d2304183016801400ea90a2849003425f115e757eb9c1dc946c7cb6303c0603551d1f043530333031a02fa02d862b687474703a2f2f706b696c61622e696e76616c69642f63726c2f72656e6577616c732d726f6f742e63726c307c06082b060105050701010470306e303406082b060105050730018628687474703a2f2f706b696c61622e696e76616c69642f6f6373702f72656e6577616c732d726f6f74303606082b06010505073002862a687474703a2f2f706b696c61622e696e76616c69642f63612f72656e6577616c732d726f6f742e637274300a06082a8648ce3d04030203470030440220793e00015d33485fc85f705af9b0197530aa3d0b26185382e957969df6d2ef82022031d2c72d07f93a805f8c2538e4e55f9c3045b9cd691740b0e80830f20a693c80', 'cn=renewed,o=example', '\x004c5e165c7c9fd35a2aa6e188ff467dfe6956f635c01157c3727a7e4751aff3', '2026-12-24 14:35:07+00', '2031-12-23 14:40:07+00', '2026-12-24 14:40:07.507+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', '2026-12-24 14:40:07+00', 'keyCompromise', NULL),
	(5, 1, '\x6854be5fbdad353a52fc7bf40a314983', 'endEntity', '\x308203b23082029aa00302010202106854be5fbdad353a52fc7bf40a314983300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343134333530345a170d3237313232343134343030345a3030311c301a0603550403131364656c657465642e6578616d706c652e6e65743110300e060355040a13074578616d706c6530819f300d06092a864886f70d010101050003818d0030818902818100ca205518a8f56ed6da39290f8c50324a610879cd91b41a017d5e5452a9e3b044f76fed774ed4ba0d1dce126257fd298262cf595f4e5d6f0cad2d5213361c19a29da621f60d9ae6300d4c9b5ccd36db5a69f0e85045df29dc2c1a6b982d1aee80943a9891cff1356b2a2a968e643becbe0f32c58ab8415aaf144a503be9a48da50203010001a38201533082014f300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301e0603551d1104173015821364656c657465642e6578616d706c652e6e6574301d0603551d0e04160414c4e1d1a4a5a02028b6e1d3e40eaacaf225290a10301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100e3f5b6f376e7cf2f0d5ccb2b0d73ca0ec04657c06e30895549fed6bfd2e29128362dae2461e7d4ae4e3b04d152adf25b709750aff914d2367468b43b6c969ad12dac8ca1511e430350b9497513af152ac50167330366c6a92086531c02d22e09f874760b0bd54acfe79c034bff048ccf07830869e0025ed69b078823dbfda242fe50f88a4e9498d983b923536c1dbf66fc5b79ff95e05408cc6675646ef200352f0ad35231b2e709ef31d3857b2878575e8d8763d76f2b7c2f321fcbbd2660f9cf866b186dec3ab85016e6f25705a1a4fdd7176b50edbf4a200988fa60b2c91334a19956a228f36ca6e91e51ecae8f64ad4e618f4cfb0501639c104de0f7d758', 'cn=deleted.example.net,o=example
dns:deleted.example.net', '\x59f24ad410f8b50c68260cce64271ced979909014b248071a8e8ee0e2de269d3', '2026-12-24 14:35:04+00', '2027-12-24 14:40:04+00', '2026-12-24 14:40:04.538+00', 'scep', 'ipsec-gateway', NULL, NULL, 'c4e1d1a4a5a02028b6e1d3e40eaacaf225290a10', NULL, NULL, NULL, '{"The key is RSA-1024, which is weak.","The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(6, 1, '\x46b0638e1d8878e91f2e8595b1569d20', 'endEntity', '\x3082041a30820302a003020102021046b0638e1d8878e91f2e8595b1569d20300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343134333530355a170d3237303132333134343030355a3031311d301b0603550403131473717561747465642e6578616d706c652e6e65743110300e060355040a13074578616d706c6530820122300d06092a864886f70d01010105000382010f003082010a0282010100b2f33704a7ad5ee73e5a946681e976c54109e4a04b24f1a46ddf8f959c3224ddc1f0d81f1df49f7d77d3afed42efd65cae801ff109cc71151578c62ad3f8609e92f66ffac62bec93e4aa37228c0ed951172ae677ae4aa58b5889840426820707f87a2a277bd1d18e774baca5f5c8fa870df3a79200817f20b724db86126599e1c10970d7568411a100ad376ef685d7c2b0c54a045a71af6c0ac96c6f6aa8a62217be08faaca2f8937530ce5977ff0d8a35527ab278114dc5528705f079b6b37bf1b68694f2f22a1bd30fe842d6b6fce3d0863ec31d092f0d7657c15329af3b2810e4ce201813e1eb8ddba7eb975b03d86b97a8c0e98ee4b26ee46e8264ab5c770203010001a382013630820132300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030130603551d25040c300a06082b06010505070302301f0603551d1104183016821473717561747465642e6578616d706c652e6e6574301d0603551d0e0416041428c0f94827524c3fd444e3ca779a11222a6ac03c301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b0500038201010062dbf00680017ecfc8f90d9c5b81051e26d1cf579479d1bf2c795845594cacb4046a7ca651ef5d9c7cb8d0a70eb03379e1a04ef8c7ba4d4ccbf8b0afa150af85d699dda185cf8794596d0fb17cc25f7c52aa9df22b49d85519753e819981f1da5ea9fecf6ef9895bb29e60eff29077a5e99218bd3edbc303d2cc46da703055036c4c49114fed9d1c9ff0635f4e8644e74095f2273c9a7e53e73634416fab4f4e5868729a2bc029bd2141e6e07c918d5d226acdc46d7ca0e6f4059bdf2ec460b85ec8cdd467d4d08d2f373ccbc12fe3f46f98cd5ca344943f0d9f96aa9af499fbcdeaaa7b2eb442863f45a7b5756757ee385a40c3ee035736c080dfd29406558c', 'cn=squatted.example.net,o=example
dns:squatted.example.net', '\xdcec04321678cc04c1e1a6d32b62567823e63cafe10c9c5eb61372c07684b810', '2026-12-24 14:35:05+00', '2027-01-23 14:40:05+00', '2026-12-24 14:40:05.291+00', 'scep', 'narrow', 3, NULL, '28c0f94827524c3fd444e3ca779a11222a6ac03c', NULL, NULL, NULL, '{"The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(7, 1, '\x5cb207cbd826c5fd5550c210cad1d8a2', 'endEntity', '\x3082043830820320a00302010202105cb207cbd826c5fd5550c210cad1d8a2300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343134333530355a170d3237313232343134343030355a3031311d301b0603550403131473717561747465642e6578616d706c652e6e65743110300e060355040a13074578616d706c6530820122300d06092a864886f70d01010105000382010f003082010a02820101008933115193974826654d7b969b5101e230bd47a4f8d34e1d7a1f9279bbf1fa17edef73a7873e19cc92edfa04b5e40eb1068183e85d9032bfbb966d13037890161984e7eed57b2ed707d038e057bb29173e4f8dcffe33521a75b4ca5278ac7dc8dc19d84753d65da8726a43344ec761064889e978e20392b5272b68a32fc657ff771dd410bc11535e6c35d13a01c73259411d767ad7d913961b960cf883d1426cea7f7b3bbf96e92c030b54d7a42f85a591ba12296a639fe0691f07c8aa24837f1dc3e3d1ac26ab2c397be17d36260574d2ee7b91c73e0885a42eaae487b9c785b226569514ee0d59e0ae6356b61681eb8253b63b3af9a53daf1efdd6c322feeb0203010001a382015430820150300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301f0603551d1104183016821473717561747465642e6578616d706c652e6e6574301d0603551d0e04160414920f7ce21474fc340a150286721764a414a0b52b301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100e5383f428241c3a9cef2d97ab2699e21060715cf190a65b8421a0d15fc54a79c35a71d50623592e93c8786b8b80812b954ccb33745240a5337b380f98f6b436c8078527d219b0557abdae1c1cb171dfea82bcd0554ef4d61db97ffaf8ff270242f07a2c2903e7f5c5a69c9d99d7db26ab931dafe931b47733aefe654876f2d45278e29ce7b64ed5e5f7b0d456099ad1cf71fec464d764d16911885f58f412ed16bef219256b5094e7eafddab0bf6ab7f10540309adc8971352f03d90ec3398a05f79976164f28aabc415253288646d113e03d0122b7d7adca1f92c71c80c28e49ee27d16c05670242f321a5d34dd20081156900dd03162ad8cfd0d18c0ba2c88', 'cn=squatted.example.net,o=example
dns:squatted.example.net', '\x75f5e9cf75878661037ce1b0f9eff7d1f75c7d2d86e5202e7e14e25a4266298b', '2026-12-24 14:35:05+00', '2027-12-24 14:40:05+00', '2026-12-24 14:40:05.928+00', 'scep', 'ipsec-gateway', 3, 6, '920f7ce21474fc340a150286721764a414a0b52b', NULL, NULL, NULL, '{"The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(8, 1, '\x6aa06c62ce8edeaa27fc8a2523db7754', 'endEntity', '\x3082043c30820324a00302010202106aa06c62ce8edeaa27fc8a2523db7754300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343134333530365a170d3237313232343134343030365a3033311f301d0603550403131674616b656e2d6f7665722e6578616d706c652e6e65743110300e060355040a13074578616d706c6530820122300d06092a864886f70d01010105000382010f003082010a0282010100a4c38e86e8dbfd791b97ba41494ff4b4803a88d789b7123822c0b80985ac64053ed348541f137e52da5ca59eaf8e9cc556bb782582d53e8a24ce7da0409cca0f28a971fbf80213d831f87c638c8cde34d4672bc641b8138174f774f160d88ea2244ce283949d455d61d8766fdc523b9d4350461981f313a81cf9fe474db21db4ba89a71fe396488e1857fe8900633277ee87f0b63ae60b589d58771bd5ec4ead08b7a40954124a9a2eb19d4ee14628c48cca4a2807f189eff9b772e652969fb68169f848130fb00a9702b4c82f972280b7478be71a333ad6e066356762b5809dfcca0a3d2cc86ce83cb3cdfb2d89881035b96fd61a5d280d090ff7f4de5c6c0d0203010001a382015630820152300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b0601050508020230210603551d11041a3018821674616b656e2d6f7665722e6578616d706c652e6e6574301d0603551d0e041604147e60872070017989301b160515ad1c12a9f29719301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b050003820101001f7a3207e1d4dd494f6cd53e7f38fd34c4160f958bcf404c801654ce084c27d21c5d4570d4a61e22618a1745fecce227fed50c75699519f81a1a786698753af602d853d55eb961f623ebe27e421ab9bd09792b9e1ce9f7b41e06ecefc48360db9551a6618ede63cbcd4568515d63768ff4074e9156160967e4440150c544fa11186dc9bd185e4456f68fdb71902fe1a08f440d10bd29c9a068362ca696ff6a6da6a0c50dbfcb6ba3bc701c18ba2b0cb05c839b5d8cc98f0947259d38fd0007668b80a29f17f4a8d8a82351f9041fecf336b9664330d792b200236b347d0d7a49bf0f8c2e04dd24ab9912bf2918ef23410850f9c3958305d3a434d8f82e0d3252', 'cn=taken-over.example.net,o=example
dns:taken-over.example.net', '\x06ce1c0b0cf428a08a1959669ce641af638f3ad7ea7223c9d6b716db40e5eae3', '2026-12-24 14:35:06+00', '2027-12-24 14:40:06+00', '2026-12-24 14:40:06.328+00', 'scep', 'ipsec-gateway', 4, NULL, '7e60872070017989301b160515ad1c12a9f29719', NULL, NULL, NULL, '{"The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(9, 1, '\x7de464b37747e3223e23a755f98e3051', 'endEntity', '\x3082041e30820306a00302010202107de464b37747e3223e23a755f98e3051300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343134333530375a170d3237303132333134343030375a3033311f301d0603550403131674616b656e2d6f7665722e6578616d706c652e6e65743110300e060355040a13074578616d706c6530820122300d06092a864886f70d01010105000382010f003082010a0282010100c8d77e5e462374d2fda6829e06ea6d52194e63ad6146184d3bdd869901c1665b88d71c05cd917a1ce0e2b92027f7e8b87f5209f8b83783811e89de275a9f24d834f4d2a663360243ea820bb21703ef630733a1163b23c1a26d866ab3ad67ff459c12f92d0d55bb8d2e086f54727bca3b45d7985cdf3306b0f7ec1112db9398e74143803e66d1d582da199cdf4bc65e2cdf8e1d8f5b5d3a9e094b171ce6cf01b7233af450c17e759d8d22859526518b8f36b9099a64ca41bdac4646bae0247c1d2b43ff8a4bbfbf0dc7dc284dbb96325bf67915722622cc1441d47373ad7bef9a15f4d630593eae4aa526dcbc5201b86bfc0f3de902e55d9499ec28353a91a0470203010001a382013830820134300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030130603551d25040c300a06082b0601050507030230210603551d11041a3018821674616b656e2d6f7665722e6578616d706c652e6e6574301d0603551d0e04160414b4f55b77b663d6b3e415fd691596f9289aa308ad301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100e3a6f0b3e11166072f9ab440db5d2cc063196906596bfb55462e29a4a479be448513e39157e8514a30c28c4c0e6341866dc0a98c3831f15a07507578abeee2dc7c8d15b22427e99569d857234472edbf089f7509425468476c94128c9db940309a8ab74d24dc20fbf6bc169563ec660d21e1c931d36fd1e88fd97037a900c78ff84f90ea65043f95a40d36cd6e6d5e6447081627e3898647601449786e0e362651af4deea1cce595b89de99c217fba613a98cea9b01d0a9bf1782b2377c57c04e25fc368f4425417386d43341b01cb35bff2cbd206e77b6c2c859952ae9abc46a5e74cd17617dfcb53d83c257c3f691a721e2585f47a13462bf10a68f19d96e9', 'cn=taken-over.example.net,o=example
dns:taken-over.example.net', '\xdeb05d71a828ff0507df5909e038c0550e336da1af389f64b1e269097f1df0e8', '2026-12-24 14:35:07+00', '2027-01-23 14:40:07+00', '2026-12-24 14:40:07.103+00', 'scep', 'narrow', 4, 8, 'b4f55b77b663d6b3e415fd691596f9289aa308ad', NULL, NULL, NULL, '{"The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(13, 9, '\x453bf44bfb6004a69ed48a8e7e3a4ab8', 'endEntity', '\x3082029a3082023fa0030201020210453bf44bfb6004a69ed48a8e7e3a4ab8300a06082a8648ce3d04030230243110300e0603550403130772656e657765643110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3237313232343134343030375a3036312230200603550403131962656c6f772d72656e657765642e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200042cf94f1ef1ee790f3a21be17fae8e8801aa7bf1880cc0d48727bc7285e4643b836e1df4a1a7ba9aa8c1355d91243b8a4fe82a156de5950092fe5eeb8d384cd65a382013f3082013b300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301d0603551d0e041604142e5995f1b47962a6d16effc663a6a9e10b7a757a301f0603551d2304183016801400f38ea8cccb32f01833c519514c5d26fec8ef5930360603551d1f042f302d302ba029a0278625687474703a2f2f706b696c61622e696e76616c69642f63726c2f72656e657765642e63726c307006082b0601050507010104643062302e06082b060105050730018622687474703a2f2f706b696c61622e696e76616c69642f6f6373702f72656e65776564303006082b060105050730028624687474703a2f2f706b696c61622e696e76616c69642f63612f72656e657765642e637274300a06082a8648ce3d0403020349003046022100ad47351430d25fc909a754b088b79d8466a1ce80b1ed2c1849e1ad6c4fe4e904022100ef6991f298ccd6c1ff1a7e79bf641e191ced13d63bdaf2aee6d9ba613b85faed', 'cn=below-renewed.example.net,o=example', '\x2460ffc27280cfb72cd51eb559a6d2ebf49f485dc41060b5584ceb209c1f6c3f', '2026-12-24 14:35:07+00', '2027-12-24 14:40:07+00', '2026-12-24 14:40:07.583+00', 'api', 'ipsec-gateway', NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(14, 6, '\x42fe86728882f2afe0b6fecb0b0371a0', 'authority', '\x3082026e30820215a003020102021042fe86728882f2afe0b6fecb0b0371a0300a06082a8648ce3d040302302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3331313232333134343030375a30243110300e0603550403130772656e657765643110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d0301070342000428b168b36e78af942408bd5f6a46a2d65a752ecf58cd68fda7ecab07721968ba8984ef9cd929e0f37c8bb2fcaaa574a42180d7444d98a07e7694fcd76c62d509a38201213082011d300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041400f38ea8cccb32f01833c519514c5d26fec8ef59301f0603551d2304183016801400ea90a2849003425f115e757eb9c1dc946c7cb6303c0603551d1f043530333031a02fa02d862b687474703a2f2f706b696c61622e696e76616c69642f63726c2f72656e6577616c732d726f6f742e63726c307c06082b060105050701010470306e303406082b060105050730018628687474703a2f2f706b696c61622e696e76616c69642f6f6373702f72656e6577616c732d726f6f74303606082b06010505073002862a687474703a2f2f706b696c61622e696e76616c69642f63612f72656e6577616c732d726f6f742e637274300a06082a8648ce3d04030203470030440220166f98c3797d2693085cf77fab547f2e645695bec440ee8838f809684f8623b20220109468ad14dc51edc61bf6f7b102249e6fd414e0faae65e13403eff870aa2298', 'cn=renewed,o=example', '\x004c5e165c7c9fd35a2aa6e188ff467dfe6956f635c01157c3727a7e4751aff3', '2026-12-24 14:35:07+00', '2031-12-23 14:40:07+00', '2026-12-24 14:40:07.611+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(15, 6, '\x61c72658b5c353cc14cd117c4789260f', 'authority', '\x308202733082021aa003020102021061c72658b5c353cc14cd117c4789260f300a06082a8648ce3d040302302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3331313232333134343030375a3029311530130603550403130c68616c662d7265766f6b65643110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200048786c60f48345159ef5ef23a81259e6d4a17246f7aa8f39e1df380ccc7019a486161568b0d220b7aa71c61000ddd6208fada9465016a46d66cec1c76850ccf8da38201213082011d300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e041604148c59efe20d71ed90e433bb3de360ef311eabf676301f0603551d2304183016801400ea90a2849003425f115e757eb9c1dc946c7cb6303c0603551d1f043530333031a02fa02d862b687474703a2f2f706b696c61622e696e76616c69642f63726c2f72656e6577616c732d726f6f742e63726c307c06082b060105050701010470306e303406082b060105050730018628687474703a2f2f706b696c61622e696e76616c69642f6f6373702f72656e6577616c732d726f6f74303606082b06010505073002862a687474703a2f2f706b696c61622e696e76616c69642f63612f72656e6577616c732d726f6f742e637274300a06082a8648ce3d040302034700304402203b19a1d84faea2497d2be48f6ce5c903d649dcbf481ba70984cd52a4f28dc7cb022070d0bc59a7b538fe9f5b5a63ebdca2bd7cae953c8985ceb85628dd65c5b4ac00', 'cn=half-revoked,o=example', '\x077e9581cbc23c57252ad11dadd0e0bd45007481fd64c7b1f7257886b8a0215b', '2026-12-24 14:35:07+00', '2031-12-23 14:40:07+00', '2026-12-24 14:40:07.668+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(16, 10, '\x4a74025f09eedfb2e3fb3d9721024953', 'endEntity', '\x308202b230820258a00302010202104a74025f09eedfb2e3fb3d9721024953300a06082a8648ce3d0403023029311530130603550403130c68616c662d7265766f6b65643110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3237313232343134343030375a303b312730250603550403131e62656c6f772d68616c662d7265766f6b65642e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200041dacd25e95c8ba8a9609e5bc17780cb95b6be06cbd092c3a17a65700cc8db8129e78e5c6029e4c4c4c449c22de6cce8fc9edc5884d020081c3207fc7fb2791dca382014e3082014a300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301d0603551d0e04160414f1702c3dcbf356e91bddc191ae7b375d03ffcccd301f0603551d230418301680148c59efe20d71ed90e433bb3de360ef311eabf676303b0603551d1f043430323030a02ea02c862a687474703a2f2f706b696c61622e696e76616c69642f63726c2f68616c662d7265766f6b65642e63726c307a06082b06010505070101046e306c303306082b060105050730018627687474703a2f2f706b696c61622e696e76616c69642f6f6373702f68616c662d7265766f6b6564303506082b060105050730028629687474703a2f2f706b696c61622e696e76616c69642f63612f68616c662d7265766f6b65642e637274300a06082a8648ce3d0403020348003045022038a96ade4ade53b94210158af0151e06cdc85a755545c92b675e6501e46002b9022100d82ee8fa48724e99bd5c9ccf1d86769b8727c618aaed3b7f08c6c10fefd3c9bb', 'cn=below-half-revoked.example.net,o=example', '\xafd12cdff85b32180a9cd3091aa440cefa5d69a889e9fa996b3527093c33071b', '2026-12-24 14:35:07+00', '2027-12-24 14:40:07+00', '2026-12-24 14:40:07.74+00', 'api', 'ipsec-gateway', NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(17, 6, '\x57e517b717e3105f6a85798b8317e05d', 'authority', '\x308202743082021aa003020102021057e517b717e3105f6a85798b8317e05d300a06082a8648ce3d040302302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3331313232333134343030375a3029311530130603550403130c68616c662d7265766f6b65643110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200048786c60f48345159ef5ef23a81259e6d4a17246f7aa8f39e1df380ccc7019a486161568b0d220b7aa71c61000ddd6208fada9465016a46d66cec1c76850ccf8da38201213082011d300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e041604148c59efe20d71ed90e433bb3de360ef311eabf676301f0603551d2304183016801400ea90a2849003425f115e757eb9c1dc946c7cb6303c0603551d1f043530333031a02fa02d862b687474703a2f2f706b696c61622e696e76616c69642f63726c2f72656e6577616c732d726f6f742e63726c307c06082b060105050701010470306e303406082b060105050730018628687474703a2f2f706b696c61622e696e76616c69642f6f6373702f72656e6577616c732d726f6f74303606082b06010505073002862a687474703a2f2f706b696c61622e696e76616c69642f63612f72656e6577616c732d726f6f742e637274300a06082a8648ce3d0403020348003045022100f42b8d7cc8a368c7211cdc9222dd3861e5ff9d13b8916476d1b22ffc25cb7e8502201b11b75530269af8d9297ba0dfecb7ea301112ed3812862356b9a4b06eae4f14', 'cn=half-revoked,o=example', '\x077e9581cbc23c57252ad11dadd0e0bd45007481fd64c7b1f7257886b8a0215b', '2026-12-24 14:35:07+00', '2031-12-23 14:40:07+00', '2026-12-24 14:40:07.76+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', '2026-12-24 14:40:07+00', 'superseded', NULL),
	(18, 4, '\x5e53ad72d12128999534686736b40ce8', 'agent', '\x3082024c308201f2a00302010202105e53ad72d12128999534686736b40ce8300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65301e170d3236313232343134333530375a170d3336313131393134343030325a3027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d03010703420004e136b80c53e7da2cf480a0bf1bb09bb2273cf6bb2cad0a4aabc1ee31146986f176c9879611a4915fe9ba94df03bd2e775c5393889986c9674ceac1b41246a714a381ff3081fc300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e04160414864c38fb5bc607ca5e11dc60bacaf3f8f7a00212301f0603551d2304183016801468f86658881ba16b62a3aa236cea03a2e9dd0d3430310603551d1f042a30283026a024a0228620687474703a2f2f706b696c61622e696e76616c69642f63726c2f65632e63726c306606082b06010505070101045a3058302906082b06010505073001861d687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6563302b06082b06010505073002861f687474703a2f2f706b696c61622e696e76616c69642f63612f65632e637274300a06082a8648ce3d04030203480030450220130c2d903a6ae3cad3f85f9d4824d833ebeb460f988a34200198263ff5085c39022100b52f995ed1a6186900501c27b88e1f2c94a995e89b75d7cb10671e17d04035ae', 'cn=ec root ca,o=example', '\x14d4943ff007f2274d693180025de89a094fbb78e6d20fab6795e8ecfaf0d190', '2026-12-24 14:35:07+00', '2036-11-19 14:40:02+00', '2026-12-24 14:40:07.941+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{"The lifetime was cut to end with the issuer''s, at 2036-11-19T14:40:02Z."}', NULL, NULL, NULL),
	(19, 11, '\x65a1fd29a230d55e63ef076a780519d5', 'agent', '\x30820255308201faa003020102021065a1fd29a230d55e63ef076a780519d5300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65301e170d3236313132323134333530325a170d3336313131393134343030325a3027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200046bfab98fd758a0578fee030b12f609319ed48712d65f1d6a53b2af153152e0aa4939092f42a86915f035fe81203102ab01cbcead06637d47bb619a153f601db4a382010630820102300f0603551d130101ff040530030101ff300e0603551d0f0101ff040403020186301d0603551d0e0416041468f86658881ba16b62a3aa236cea03a2e9dd0d34301f0603551d23041830168014864c38fb5bc607ca5e11dc60bacaf3f8f7a0021230330603551d1f042c302a3028a026a0248622687474703a2f2f706b696c61622e696e76616c69642f63726c2f65632d322e63726c306a06082b06010505070101045e305c302b06082b06010505073001861f687474703a2f2f706b696c61622e696e76616c69642f6f6373702f65632d32302d06082b060105050730028621687474703a2f2f706b696c61622e696e76616c69642f63612f65632d322e637274300a06082a8648ce3d0403020349003046022100877ba4ebade6a789f65e3ee0ca9340a5da52c7a88adfaa3ddfa12c8aea94161a022100b75971a138c7bc4a62daacc4864eb43dd49851c9b8452fe9e9d82d34999c62b1', 'cn=ec root ca,o=example', '\x6a63f90ca16597963acfde6d0afb273a1104ad14070c76840c79ac64cba5adc9', '2026-11-22 14:35:02+00', '2036-11-19 14:40:02+00', '2026-12-24 14:40:07.965+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(20, 1, '\x664d73626a9eb511d605ba6a7d66ec35', 'endEntity', '\x308203b43082029ca0030201020210664d73626a9eb511d605ba6a7d66ec35300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343134333530385a170d3237313232343134343030385a3031311d301b06035504031314617070726f7665642e6578616d706c652e6e65743110300e060355040a13074578616d706c6530819f300d06092a864886f70d010101050003818d0030818902818100aebb3aad3ff71c7414f7ce878f4cf7203c32851e12af4eb9693effd83ffb0811cdd9bdb38b906d7c68ba893fdd5378529e5a00adf0ce531cdadd4320e2d20acf0d3a0c1c54eac3b8ecfb23150a801e84501a1587dcba8648c7d2dd833904ffb35fadee220010d0ecbab6d7f26400d6f13f987a54a0b96f9df831acf7095659570203010001a382015430820150300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301f0603551d11041830168214617070726f7665642e6578616d706c652e6e6574301d0603551d0e04160414bb29f1aedaba5715d264fc5548c40429681c565f301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b050003820101006da0ace7ba83e0c6884890c5c723b12e8565680e20afea13ff7534dec4ad5ea7df581b1c59c272632dcad78fcfcc2da39732180c0743565f483086f01dd8d1096c023f361d086a012a2e81f56d5453bbf23d82566f62305cd5d75682bba8779c8ca3e421f5a20485f5e785764b099571f6aaf6c9504030006f746185b6b2811ac8468e77088976784b22a881627476455fde6c409bd530d720cbfe8e878e1b3529c1f657d9d7d6798cf9554140b8b4e7745d68f7afb9a3c009948b1617fb8f2944d75e239efbb7911575fba86c4c7aee8889f3ded074bfe3baeb767941f3b01666ad0f913481dced52cace8e27284b9c7f033bbe588c5fdeb02dcfb4ac4f124c', 'cn=approved.example.net,o=example
dns:approved.example.net', '\xca986e1a6e433453db7f22281c7a0a06f0620161815a41463c0a10ce41d1f5e9', '2026-12-24 14:35:08+00', '2027-12-24 14:40:08+00', '2026-12-24 14:40:08.206+00', 'scep', 'ipsec-gateway', 5, NULL, 'bb29f1aedaba5715d264fc5548c40429681c565f', NULL, NULL, NULL, '{"The key is RSA-1024, which is weak.","The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(21, 4, '\x6ed06aa7135d5e366b333a6a03cce4e1', 'agent', '\x30820326308202cca00302010202106ed06aa7135d5e366b333a6a03cce4e1300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65301e170d3236313232343134333530385a170d3238313232333134343030385a3020311e301c060355040313156563205343455020524120656e6372797074696f6e30820122300d06092a864886f70d01010105000382010f003082010a0282010100ce34b8d6c7d459bf5b623faedaf41b32d711b3f20d846c4530b40c543b10a592ae8931c47e4739f901a944e2ac01c8849c3cbb43067ca2340e830f394f6de51345e7bd744b7c906cfb00a6ddccfc7c823062485af251b7b8ffebd876af0814145b6f592a80a9021b256c1eba490b7da6de457518c3409b2335eac7721ac0b33e15ae8afd9631905e787fcbbfeb6d823fc8b2107f9e5dc19e4df5611da53994c30744a248360b2e8c7e23eba4014c54f8032185b3ebe4c03c39a2e4fdb453c9ae96bf6ce685f68b80e2ac1778097ca6d112560a001ed57add0174f4df0731108a19896be274f548dac7fe98fa7ddbbc3613054ec0823b8bfcab1f95aad58215830203010001a382011430820110300c0603551d130101ff04023000300e0603551d0f0101ff04040302052030150603551d25040e300c060a2b060104018237140201301d0603551d0e04160414b9be784e1db56854344c94a85d4358d937013c7f301f0603551d2304183016801468f86658881ba16b62a3aa236cea03a2e9dd0d3430310603551d1f042a30283026a024a0228620687474703a2f2f706b696c61622e696e76616c69642f63726c2f65632e63726c306606082b06010505070101045a3058302906082b06010505073001861d687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6563302b06082b06010505073002861f687474703a2f2f706b696c61622e696e76616c69642f63612f65632e637274300a06082a8648ce3d0403020348003045022100eafc44242fccec016aa42686e900452d17e74a0cc4e6fd050d43c78c43d9bb2702207401b392ee6b6d7f60191ad6abecc637a932b07c51969b62aa246c9639bc9254', 'cn=ec scep ra encryption', '\x845c429d8d5cde6f4a543cea2485aca705608adb7baa2584603e536116db3a91', '2026-12-24 14:35:08+00', '2028-12-23 14:40:08+00', '2026-12-24 14:40:08.914+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(22, 4, '\x4a01f77a6efb6a3d90131b984e7cd4ad', 'agent', '\x30820322308202c9a00302010202104a01f77a6efb6a3d90131b984e7cd4ad300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65301e170d3236313232343134333530395a170d3238313232333134343030395a301d311b30190603550403131265632053434550205241207369676e696e6730820122300d06092a864886f70d01010105000382010f003082010a02820101008dd44611562e7754ccd60c97d59964f21c3176cc333130351071f3cc47a29c4d16e8e5d656f94529cf5beb8f61199b214cade6fc7721d44c8fd3097f41be0198319c2ed56966d9a590e65539dd8508d00d9d769e02c3f1cae6ccde67d5fece2a8ffcef0642fe61f95683925400d60c36d7d1e17f37fdc0f2bca3f9a8f079137bc7ea2603feb0d2bc7b4e3098a5ad969ca928c90c9a5be8b15b097eb739f0c50fbdf553e013d2b584f76c2b5441a11f637593e9d2d8ce71fdda2b14be1910358a36157d599db82ffbda1e80a955470bdc1e1638e9e34d36a3922ef9e6ab9fbe0029a9b50602af55cccf17dc46ef4dee460a3b4d5e706ae9b6b7e6a8196457acfb0203010001a382011430820110300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030150603551d25040e300c060a2b060104018237140201301d0603551d0e04160414f0c712df1c07dce098b9bd345edb7e62366b305d301f0603551d2304183016801468f86658881ba16b62a3aa236cea03a2e9dd0d3430310603551d1f042a30283026a024a0228620687474703a2f2f706b696c61622e696e76616c69642f63726c2f65632e63726c306606082b06010505070101045a3058302906082b06010505073001861d687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6563302b06082b06010505073002861f687474703a2f2f706b696c61622e696e76616c69642f63612f65632e637274300a06082a8648ce3d040302034700304402204a65bfd6971028ed46834a8cbb27f7ad7fa64a130ebcf16aaac251239f4f20440220351ed309af21ff211d4aac86f0e389441593ce2e5dd2c04ea675d2f9bb7d53c3', 'cn=ec scep ra signing', '\xd950d787195706887d8de87c06f263725124de57e5e6c373bc6ecea317fd20e5', '2026-12-24 14:35:09+00', '2028-12-23 14:40:09+00', '2026-12-24 14:40:09.406+00', 'api', NULL, NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL),
	(23, 4, '\x67a108ef7308904b9d4180e1e1930738', 'endEntity', '\x308202e53082028aa003020102021067a108ef7308904b9d4180e1e1930738300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65301e170d3236313232343134333531305a170d3237313232343134343031305a302b311730150603550403130e72612e6578616d706c652e6e65743110300e060355040a13074578616d706c6530819f300d06092a864886f70d010101050003818d0030818902818100edf1271ade9c7d8d7f073aa96f1ee9d28793d65e79208ee99d1bdefe121abc6d5f039da571bc49c64c7dae26eb011b5bc108d45632b455698179f136c94d892d8096b589d5375554988d346857f924118cdfb86621e1c35a4e8f0c62489f8f18f12bbc8317a004f923d336d709092138d6f5086d229718238ee83e59d55de0730203010001a382014b30820147300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b0601050508020230190603551d1104123010820e72612e6578616d706c652e6e6574301d0603551d0e041604142e76ba5f3e3fa204cd5237724b9c5f5d2dfc6e19301f0603551d2304183016801468f86658881ba16b62a3aa236cea03a2e9dd0d3430310603551d1f042a30283026a024a0228620687474703a2f2f706b696c61622e696e76616c69642f63726c2f65632e63726c306606082b06010505070101045a3058302906082b06010505073001861d687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6563302b06082b06010505073002861f687474703a2f2f706b696c61622e696e76616c69642f63612f65632e637274300a06082a8648ce3d04030203490030460221009e24af1b5555442f93cd765a3e307dc09cc38789f3d04c97d7bd076421f14d90022100b1021d1057fbd9d224f1c9bec635760780b8fd55719b1ef2ebb39085d240e523', 'cn=ra.example.net,o=example
dns:ra.example.net', '\xd6e9a89a2b1d1d9832ad258579c5a4b29afc1317669db5bc6034d63c64c4bf5e', '2026-12-24 14:35:10+00', '2027-12-24 14:40:10+00', '2026-12-24 14:40:10.533+00', 'scep', 'ipsec-gateway', 7, NULL, '2e76ba5f3e3fa204cd5237724b9c5f5d2dfc6e19', NULL, NULL, NULL, '{"The key is RSA-1024, which is weak.","The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(24, 1, '\x51f74e310b46f59039fad5afe6eb656a', 'endEntity', '\x308203b43082029ca003020102021051f74e310b46f59039fad5afe6eb656a300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343134333531305a170d3237313232343134343031305a3031311d301b0603550403131464697361626c65642e6578616d706c652e6e65743110300e060355040a13074578616d706c6530819f300d06092a864886f70d010101050003818d0030818902818100d9976d25629b6b120dd6409c826f058327091ad87437c03f5995648fd0dc123906dad5c2af024a3a890ebdc50c13d8cfe4b642044fb132be13bd76a952ff09d8ee39805347733f0349a184178d3dc99488747597745fce5a36b8e3f639ad86f760cf392000e9bd97d94b7a3fdad898a26ec2cbf2ebb130a0c74e374012f12f6d0203010001a382015430820150300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301f0603551d1104183016821464697361626c65642e6578616d706c652e6e6574301d0603551d0e0416041493c2babd6e210b96db9fe769d3b294e1fd76ce3a301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100c11b4fe254ab42aab9e928ab3d8dd6f53edc5e84de9a3b54cad0fe4e29ffdea095a1a0ba85fbaa0ce921910dda155c4ab2eef2a23ea04fe3e4a1a9d8d650334a6af1290c50acad8315ebbcdae8dc8312610effa4369313419ba16f90b722b8881e990545f5d8ca69aa465d2260ff0922c7680555a6c03ec2390881e8aa8120ab461045ae4ba32a2fb454966fb5476be0482bd7a52735e6b5417e03c91e7b253fc0feae50a9d3eff284e0f568ea0edcc4920451ac81f70534ebde0af99534fc7bfb264d318b90694269de99d1d977b6b84cd8e29fc8188207462cf4428f5389fcbbc1a9a50c8a536088a177e2290bffa4208e06d0f24a2760771e4d4f0d6290e9', 'cn=disabled.example.net,o=example
dns:disabled.example.net', '\xf87279fc923af12f21797e6a8e8b2b7283ed249183eb3ce6ee0fb097b46321d5', '2026-12-24 14:35:10+00', '2027-12-24 14:40:10+00', '2026-12-24 14:40:10.72+00', 'scep', 'ipsec-gateway', 8, NULL, '93c2babd6e210b96db9fe769d3b294e1fd76ce3a', NULL, NULL, NULL, '{"The key is RSA-1024, which is weak.","The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(25, 3, '\x688e452e0ff0ec0a8c53ae5bfe97d4a3', 'endEntity', '\x308203733082025ba0030201020210688e452e0ff0ec0a8c53ae5bfe97d4a3300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65301e170d3236313232343134333531305a170d3237313232343134343031305a302c311830160603550403130f636d702e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d0301070342000440c5494e32cc3d84b358f933b0fb5009e250a480706f50035d287d6ee086e558f087372042ae376ca3ed7d6131bdbea248c8e11dade5a9d9dff20f82bf02453da382015e3082015a300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301a0603551d1104133011820f636d702e6578616d706c652e6e6574301d0603551d0e04160414b406aa33ff17c1604b0644bca79b1c26b739e6d3301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c30370603551d1f0430302e302ca02aa0288626687474703a2f2f706b696c61622e696e76616c69642f63726c2f6272616e636865732e63726c307206082b0601050507010104663064302f06082b060105050730018623687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6272616e63686573303106082b060105050730028625687474703a2f2f706b696c61622e696e76616c69642f63612f6272616e636865732e637274300d06092a864886f70d01010b05000382010100049c300476436c32c780bc7a1f775724937e9c7c1392d74632bf0f74710480462d201ab040ed5e54d2f19d81cd7faacb95b7d1e34044d5565ad612d778b7c3456e51aaa31004f8a1ee9abb6c1b06ee9db0b9aace4b785becbf1d3c5dc4faf48173c214ff8a006f4ab793491770c07dd3d3ba7c0be6cecf93dc3c69bbfd0b6885c977d90315535583d33eae50061aa67a69740fede6cd0cdd67575fa3a0f90a2584c080ec733aabd369c3920d442df1955d2f292346c4c04d99f227ce9045a69a28f4fa7c14fa28351cea2ac28cacbb00e0a6edf595249a97678ca1e6643bef1e12531a7017182399bc8ccd9a36f0e939815104f673d0e847f5d8c53b168470a3', 'cn=cmp.example.net,o=example
dns:cmp.example.net', '\x3d5eabde32a8cb708b7ba3203f00fbb78d233fe709c8add478ec9723a25da469', '2026-12-24 14:35:10+00', '2027-12-24 14:40:10+00', '2026-12-24 14:40:10.869+00', 'cmp', 'branch', 1, 3, '94a681945df723d8061baf730667a996', 3, 'confirmed', NULL, '{}', NULL, NULL, NULL),
	(26, 1, '\x67159a99a813efed1f316f8081412e9d', 'endEntity', '\x308203ac30820294a003020102021067159a99a813efed1f316f8081412e9d300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236303133303033343031315a170d3237303133303033343031315a302d3119301706035504031310736365702e6578616d706c652e6e65743110300e060355040a13074578616d706c6530819f300d06092a864886f70d010101050003818d00308189028181009714d5296025e90533b8fe5aa81cceead47dd405bd548f49520603c4d16956a998ac9e5b64e403c3caa35cedc5664708bbb6cf5623ecda7e823f001d2e19ca52ac3bdba73abb4fc4c1c7a01125e0e133e12d600bf67aced7a497d0dcbcf93092f5683e465462dac947efffa86731036df5bde0a38d8a4f2d2573c19c59c6c34d0203010001a38201503082014c300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301b0603551d11041430128210736365702e6578616d706c652e6e6574301d0603551d0e041604143801f973e6882b88963a017ece97c9cc654846d1301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100c979a89e1dea68e49129d522539ee20c362755f0c90e425dbccc606dafcf680bf8f4dd03f017a0f19d98e546d70828578dfbf892e479fbc42c06f74ecb97f9e22426cc5ee566cf425dfc31d118275a60920417642d9f6e223ed8ee851b687aec693d5e987cb4571f8acacd746c37b8caa401aeecd449fd13ca07b101df2cff19393e05d7d09cf8e034edd328118e0014db6c1e1bf73871aa2cbd2e663a47c7ae94acb75d7ba31f6880639a3d351d377aea235b6c34f9722daade93d29df64cb4ee679eae07bb54d22a7cff1be46d143b14b27a72a020e0176e2eb2a00a9d872001a04cacb6b604f8408a2b1a3b026116029cf470dcfac01f8f1409d07bcebcb1', 'cn=scep.example.net,o=example
dns:scep.example.net', '\x87f1135a2f82832175c25c844d2355f2b374dd54f5a6dd4866756a0a6e0fc102', '2026-01-30 03:40:11+00', '2027-01-30 03:40:11+00', '2026-12-24 14:40:11.138+00', 'scep', 'ipsec-gateway', 9, NULL, '3801f973e6882b88963a017ece97c9cc654846d1', NULL, NULL, NULL, '{"The key is RSA-1024, which is weak.","The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(27, 1, '\x7dec9d7d2757595ccfcc970447c4fabc', 'endEntity', '\x308203ac30820294a00302010202107dec9d7d2757595ccfcc970447c4fabc300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236303133303034343031315a170d3237303133303034343031315a302d3119301706035504031310736365702e6578616d706c652e6e65743110300e060355040a13074578616d706c6530819f300d06092a864886f70d010101050003818d00308189028181009714d5296025e90533b8fe5aa81cceead47dd405bd548f49520603c4d16956a998ac9e5b64e403c3caa35cedc5664708bbb6cf5623ecda7e823f001d2e19ca52ac3bdba73abb4fc4c1c7a01125e0e133e12d600bf67aced7a497d0dcbcf93092f5683e465462dac947efffa86731036df5bde0a38d8a4f2d2573c19c59c6c34d0203010001a38201503082014c300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301b0603551d11041430128210736365702e6578616d706c652e6e6574301d0603551d0e041604143801f973e6882b88963a017ece97c9cc654846d1301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100ae0bac8898c828fc4de0b149221331b46674f4bd053f8986a62518cbfa7bff8b7acc6c79fb89a44732473efcbe1570d8c173783bc972aa6400e9a9cd8a917979e8a13213fa20fb5e49af5dca8e6eb25d5fd1c7c39b3b7374bcb8680ed0618c761772eb65528052e91f131b6edd4b67b9105c08b0910a51c4a3127976b5224e3d8e7fbea6509f929f1d930b1486360b7fb61ec01d159dbae54b0e80bdcf369628dfaccd31d8347aa3b3c8f34a023a84af60d59a15a24bf508bcdbb0ea26fb40d2d768debf27cee248148142eb0a8e3650559a028664c73a611219f9c4f215be4a253f50cb4c00087d4e07b3b8d53a0d882894370a1e3d6bba4d5a4994d78b00f0', 'cn=scep.example.net,o=example
dns:scep.example.net', '\x87f1135a2f82832175c25c844d2355f2b374dd54f5a6dd4866756a0a6e0fc102', '2026-01-30 04:40:11+00', '2027-01-30 04:40:11+00', '2026-12-24 15:40:11.485+00', 'scep', 'ipsec-gateway', 9, 26, '3801f973e6882b88963a017ece97c9cc654846d1', 26, NULL, NULL, '{"The key is RSA-1024, which is weak.","The request is signed with SHA-1, which is weak."}', NULL, NULL, NULL),
	(28, 1, '\x52f81f5dcf95c4c307d2505edcb5d836', 'endEntity', '\x308203733082025ba003020102021052f81f5dcf95c4c307d2505edcb5d836300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343135333531315a170d3237313232343135343031315a30343120301e06035504031317756e636f6e6669726d65642e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200046510067ea9ba1fa807a36edf8a3729bc78fd91ce3ad02618b496b8e6d7918d24f8e11014683c5943bd26d1daf2c6c166977e4a3568ce34d949d233e62f8b59b1a382015730820153300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b0601050508020230220603551d11041b30198217756e636f6e6669726d65642e6578616d706c652e6e6574301d0603551d0e04160414fc06c544cd7432d3eeed85a9f9a83f41342919de301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b0500038201010072bdc3f3972e0fbe61a33fc24b5f2a3d7c42d4ac71a509e67ba8697bbd58199090c270ce036ec6b2d3d4e030ecc60a7eb2f7d97055389ec0a68dda98620e26b88f698a832bc074a728b426bff860295299e707b06a824a71e7a786362980f328f4ed7d4789ecad646a3336cbba2654a660a042d458e595483512f1e134f9b5c9edbea858d9ef110291cd260c6b0b88dc1024aba8d1611bc0bd275a24bec685d616b9f2d039b43163bafd8220a5af0e8bc18c7f752e1a8d5b581bfd919b40f77c2490893b06a9ac686b206b98eacf80dbf8e8012478a1b9d8103608ababd6c18b0a24e0275cd17942a0af08b74febfd8a57fb571bbe702efc8b044e8a8349ac2b', 'cn=unconfirmed.example.net,o=example
dns:unconfirmed.example.net', '\x7b32615ad9cfca05cdaa621003d3df4b561feec89682b10968363f8d23ddcf0c', '2026-12-24 15:35:11+00', '2027-12-24 15:40:11+00', '2026-12-24 15:40:11.658+00', 'cmp', 'ipsec-gateway', 10, NULL, '1d234e4798c8f3e260ca8eae42e3fe38', NULL, 'awaiting', NULL, '{}', NULL, NULL, NULL),
	(29, 1, '\x5fe81aae91cbfbf95924b242db3e2b1c', 'endEntity', '\x3082034a30820232a00302010202105fe81aae91cbfbf95924b242db3e2b1c300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343135333531315a170d3237313232343135343031315a302f311b30190603550403131273746f6c656e2e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d03010703420004eb078a0b898c5aec8f797a5d3d483d3e3ac5b3b45cf38ef4e4faf8a868370da87ea860c37aa6e5febb14e48c6610d25d5c593d78d15f9e1aa6c062dbe62dba10a38201333082012f300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301d0603551d0e04160414c2a87f761cbc74c1a30eac977584fbf9518a27da301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100849a0d9f9b52b8204be48d4c8db8c72aeaaea5e0c84d5dad81b6dc7d980bbb151e5af1770ee8158c393890a049b8cbd732880b0a393342c5a32d8dee1167cf5dcf495ceec64d5ea6667f5fca6d65a266d5c7d92dd40fe55f4e608489e5e1e98043cb8271a8fe65cd36311d0f085b92714e6a19bd2c02b335b9e90db592bbbf241c68b6fef0e881560b611506c0905222a53ccbc803f880d8ab402f8866f183d05d912c67d5d9a29c70b4fef2bde8433ddd3399a67e9eed3d5f873327bb8ea9baea937684fae0a4f128e6c23acc6f7acd69e8e4252518594c731e8e48d6591921226fdea99dc307963a233b6c0ceab6966058e10aba3447c5df3a54dafaf0df6c', 'cn=stolen.example.net,o=example', '\x720f439ff78cf9e4f51f8747b4134f3a876663380e0ba379cc21b75f7e6c9a52', '2026-12-24 15:35:11+00', '2027-12-24 15:40:11+00', '2026-12-24 15:40:11.718+00', 'api', 'ipsec-gateway', NULL, NULL, NULL, NULL, NULL, NULL, '{}', '2026-12-24 15:40:11+00', 'keyCompromise', '2026-12-24 15:40:11.683+00'),
	(30, 3, '\x40273bf60395b3662a19934a4afd10f3', 'endEntity', '\x3082035a30820242a003020102021040273bf60395b3662a19934a4afd10f3300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65301e170d3236313232343135333531315a170d3237313232343135343031315a302f311b301906035504031312636c6f7365642e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200046d6748d1cec983da6c634279b659b6af65166909044e980317d23bf5a9e5c1a366391195c9c48bd6b901eb39a53558a24ba46cce99d5fa62119428cecea0802ca38201423082013e300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301d0603551d0e041604148ba16d84656f2e25eeeef5337f0aa33aaa358cd9301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c30370603551d1f0430302e302ca02aa0288626687474703a2f2f706b696c61622e696e76616c69642f63726c2f6272616e636865732e63726c307206082b0601050507010104663064302f06082b060105050730018623687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6272616e63686573303106082b060105050730028625687474703a2f2f706b696c61622e696e76616c69642f63612f6272616e636865732e637274300d06092a864886f70d01010b050003820101002129cbc52f5ce01a4d22eb031d43c622aad0ce64eae4957413c406551815bc24eca28cfbd3d660faec0fd553407cf2509837224cf7fb4224d63ec2516afac679684daab1beda644b9be09ad72a176e3eb3b05b6bb37cfe78c3f1cc6284134708fd1d8c59b351757e8feebd0860a8a1f49ab02a1cc614e26640ca6dbd38ab70b07ff8cfcea5c2600b0790b1386c9380c03b1a6b0213abd623a3a9d1a3e55ed846ee9338be85436f1b8bdf6d89f37536abd078abf2316a502a1abf97fb62a08e3c00343d246b2809a03d89ae8760be79e6505c808e79cd4e2970e478b11ef70bf9472c43ad54819e58d5207f499ed914a2c89baf1b7d9ae93be60a878f240702a5', 'cn=closed.example.net,o=example', '\xd5c07bcfd9211edd61a833c532b568b1b8a16b603f0f35f7dd1d17bdaee22f60', '2026-12-24 15:35:11+00', '2027-12-24 15:40:11+00', '2026-12-24 15:40:11.77+00', 'api', 'ipsec-gateway', NULL, NULL, NULL, NULL, NULL, NULL, '{}', '2026-12-24 15:40:11+00', 'cessationOfOperation', NULL),
	(31, 3, '\x7cff8b182aafcd315a22e61f43a79202', 'endEntity', '\x3082035830820240a00302010202107cff8b182aafcd315a22e61f43a79202300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65301e170d3236313232343135333531315a170d3237313232343135343031315a302d311930170603550403131068656c642e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d03010703420004dd0c64b8ecb439ab664651b1b7f44612913f55f7d14dac0f749e59e8145430d6c25a18f10e89f96f3daff8e9a59e8589223de49ecaaabd1933db493b773e43b6a38201423082013e300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301d0603551d0e041604148c7ce11f4395a16fd888dd74d8f8cb3d272829f3301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c30370603551d1f0430302e302ca02aa0288626687474703a2f2f706b696c61622e696e76616c69642f63726c2f6272616e636865732e63726c307206082b0601050507010104663064302f06082b060105050730018623687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6272616e63686573303106082b060105050730028625687474703a2f2f706b696c61622e696e76616c69642f63612f6272616e636865732e637274300d06092a864886f70d01010b050003820101007ada5144f700586c9f3a4b8f36393b31b40ce9e3e39c13ce7a93d5d82d1be007972d2f4871fef901e2e062d81c524062e30755f914b7e827e47e3666b085ec5bdfec40969315ce1559659a7d5460d618b3d45b5fc5f208737336f75e1b7a9339582a1f500f82aa12a82bed71a9780c8a14fa5bbb18efb73456c5a5cb6554f10e184417674912c666dc0805621ac5add011e962647aa9798b1b07984084aec2689337c78b3f93f784d3017dae2a1da1a897a25cad617620c009bb4696869d22bd775df33ac10ca479c6346ee9b6254c188e56890fb395de904858f0c5d1175eb48b9ffbeabe8646b3344dfdcd88decb6dad3b621a6376dd16c4cee80f5cc88055', 'cn=held.example.net,o=example', '\x4151c38d735edf56da0ecff98e8878e99ebc1513c7678e1e4f638568bddd68dd', '2026-12-24 15:35:11+00', '2027-12-24 15:40:11+00', '2026-12-24 15:40:11.848+00', 'api', 'ipsec-gateway', NULL, NULL, NULL, NULL, NULL, NULL, '{}', '2026-12-24 15:40:11+00', 'certificateHold', NULL),
	(32, 4, '\x7aeafda24156e4c125fe98a09e1e418f', 'endEntity', '\x308202883082022ea00302010202107aeafda24156e4c125fe98a09e1e418f300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65301e170d3236313232343135333531315a170d3237313232343135343031315a3031311d301b0603550403131472656c65617365642e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200042ee199e7bbad45951dde0febb630a8c286d330d584eec157f7270a00b5e41b982f9cc34014db2f7220dfd4a9b80d5788825070df3a3ceee1d8e90f8d8e0e0aeba38201303082012c300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301d0603551d0e041604143158fd1c3f16f50bfe4e42b52a05e05e3c7a1ddb301f0603551d2304183016801468f86658881ba16b62a3aa236cea03a2e9dd0d3430310603551d1f042a30283026a024a0228620687474703a2f2f706b696c61622e696e76616c69642f63726c2f65632e63726c306606082b06010505070101045a3058302906082b06010505073001861d687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6563302b06082b06010505073002861f687474703a2f2f706b696c61622e696e76616c69642f63612f65632e637274300a06082a8648ce3d04030203480030450220291c33dc7740074bafe880679026e85e6ed309467cc071184847882e6a7bcc2302210083efdd13c323bf50c6dedb50c24b587dcc2baab775563d2bdca739711175b8d2', 'cn=released.example.net,o=example', '\x19e23dbcc346d8291f925c53fcbb0d150be79d817bdbe60b4eb2a5ee4adc72e7', '2026-12-24 15:35:11+00', '2027-12-24 15:40:11+00', '2026-12-24 15:40:11.892+00', 'api', 'ipsec-gateway', NULL, NULL, NULL, NULL, NULL, NULL, '{}', NULL, NULL, NULL);


--
-- Data for Name: cmp_links; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cmp_links VALUES
	(4, 11, 18),
	(11, 4, 19);


--
-- Data for Name: cmp_spent_transactions; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cmp_spent_transactions VALUES
	('\xb40566000244ce14ee672c5a8af06161');


--
-- Data for Name: cmp_transactions; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.cmp_transactions VALUES
	('\x94a681945df723d8061baf730667a996', 3, 'kur', 'closed', 'certificate b6beccb345b9ade2faade23d13d5f1b6773a5510841aa0c2bf1a4bd35cd71860', '\x308203733082025ba00302010202107164de937e6c8f5c4dabc9a13bd2adc3300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65301e170d3236313132323134333530335a170d3237313132323134343030335a302c311830160603550403130f636d702e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200045c02ad437f8115760fc3ff45f4f3693041cb813dd492ad3e9bf5fa3464c71e25b828054defd1ab4ad876a3193e792d1a52aa97037a79be45af6b8e7b703f59e8a382015e3082015a300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301a0603551d1104133011820f636d702e6578616d706c652e6e6574301d0603551d0e04160414702287e8852b8368b454807b7e20ecdedad96d1c301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c30370603551d1f0430302e302ca02aa0288626687474703a2f2f706b696c61622e696e76616c69642f63726c2f6272616e636865732e63726c307206082b0601050507010104663064302f06082b060105050730018623687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6272616e63686573303106082b060105050730028625687474703a2f2f706b696c61622e696e76616c69642f63612f6272616e636865732e637274300d06092a864886f70d01010b0500038201010044db75ca583f15990d8aae112b53c1428fa247c8d897c33a8530fbc88ce39084eb63717330f64bcd3582e6612d32ec96ca2019bef6012925ca32663f191f5c3cf6837e478634026702c082f745d45c6a4ad0ab5bca1918b0cbfc218a111f7984682ad2c128f34e4306fa25b351bf57044671b48dfdd589b7b59ca6a32aea6969c1dea2688514c5de8bd34b98e4afe64c486b2f6a5fd024f9a9961e2b4a17c496a2226d00d9699639206c056ac66b45984e6e4c68ee7f12e9cf60d85383b86e111f9dc933516ce5d20caad052ec5e0a5305f39243a6d0176654711588ee8c88b5c2bb0ac3a3ccbb47ab27d0a0d7f3245382107a003ab5802181460573aed538c8', '\xc0a97ac64c8f99d827008ac9dfb7c71c4793464b98546ccacd0ba197373bebd9', '\x020100', '\xfd24689a5e7c500f4dbde009b4d53abb', 0, false, NULL, 25, NULL, '2026-12-24 14:40:10.942+00'),
	('\x1d234e4798c8f3e260ca8eae42e3fe38', 1, 'ir', 'delivered', 'credential default', NULL, '\x82438b5e33cef75a2477b5382e5afc3a3d06645ce93ba0117c3f2af30e23d6e7', '\x020100', '\x9c67f980f93df842d6d5a1d500654432', 0, false, NULL, 28, '2026-12-24 16:40:11.658+00', '2026-12-24 15:40:11.658+00');


--
-- Data for Name: credential_uses; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.credential_uses VALUES
	(4, 54, 1),
	(5, 54, 2),
	(2, 54, 3),
	(1, 54, 5);


--
-- Data for Name: credentials; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.credentials OVERRIDING SYSTEM VALUE VALUES
	(1, 'default', 1, '\x01e5a474fe4824537673727d005e5dac02c5f655ebaafcdf7db2fb739cdd8f782bbedd9344dd2c498bb3f3ebdc', '\x463f2e3d8e5227caf854e746fe2727889d2935f7ea3f085c3d5e0bc828c75e68', 'auto', 0, NULL, NULL, '{}', '2026-11-22 14:39:58.557+00'),
	(4, 'branches', 3, '\x01152bafc0ffc1cf743ac15c6bdf23472b8915cb0325085b50507a152c5a130c018ee87526e2a49d347470f4de', '\x706f01d5a32f041da4229129a8ed4ed4a6e21f7ec45d591017c02eb1c0381174', 'auto', 0, NULL, NULL, '{"profile": "branch", "triggerPercent": 20}', '2026-11-22 14:40:02.912+00'),
	(5, 'narrow', 1, '\x018ed4176f69e60221941e527d57574d896dfac101b902918b78f6a3e983fcbd90be131f4f200dbb92ba8d8b7a', '\xc3cd2af54c601217c03d8920ac31d95c0762774748e8d062e43ae2c79da46fd1', 'auto', 0, NULL, NULL, '{"profile": "narrow"}', '2026-11-22 14:40:02.932+00'),
	(2, 'manual', 1, '\x0109cd85a3d74e8d6af8cca660fcdf7646b6b6d41a8abad08172c4195c3076e5cf5baad52be35289f1fb845541', '\xc76817fe8a1f4470c1e0918fcc1697789039544395292f99e04a8e196eeca8a7', 'manual', -1, NULL, NULL, '{}', '2026-11-22 14:40:02.825+00'),
	(3, 'limited', 4, '\x01cb412e22504483ffbe3b87726b96d7a114726b4aa512e8088e29c03374d3e05af4ef93f44cb3033d1a37eb61', '\x49127dca394d876feb4650008055d1fdb6a7e45931c52fcc7c48e0d72cc9d40b', 'auto', 1, 2, '2027-11-22 14:40:02.878+00', '{}', '2026-11-22 14:40:02.878+00');


--
-- Data for Name: crl_bases; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.crl_bases VALUES
	(1, 1, '2026-12-25 14:40:03+00'),
	(3, 1, '2026-12-25 14:40:03+00'),
	(4, 1, '2026-12-25 14:40:03+00'),
	(7, 1, '2026-12-25 14:40:07+00'),
	(8, 1, '2026-12-25 14:40:07+00'),
	(6, 1, '2026-12-25 15:40:11+00'),
	(9, 1, '2026-12-25 15:40:11+00'),
	(10, 1, '2026-12-25 15:40:11+00'),
	(11, 1, '2026-12-25 15:40:11+00'),
	(3, 4, '2026-12-25 15:40:11+00'),
	(1, 2, '2026-12-25 15:40:12+00'),
	(4, 2, '2026-12-25 15:40:12+00'),
	(12, 2, '2026-12-25 15:40:12+00');


--
-- Data for Name: crl_numbers; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.crl_numbers VALUES
	(7, 1),
	(8, 1),
	(6, 1),
	(9, 1),
	(10, 1),
	(11, 1),
	(3, 5),
	(1, 2),
	(4, 2),
	(12, 2);


--
-- Data for Name: crls; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.crls VALUES
	(7, 'complete', 1, '2026-12-24 14:40:07+00', '2026-12-24 14:40:07+00', '2026-12-25 14:40:07+00', '2026-12-25 02:40:07+00', '2026-12-24 14:40:07+00', 'sha256 1d false 1h 1', 1, '\xe3f7f4100b873b6d45bb889100241bffe06ed128b77220412ac43c5e0153c011', '\x3082010f3081b6020101300a06082a8648ce3d0403023023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c65170d3236313232343134343030375a170d3236313232353134343030375a3031302f02105204ce54b440becd1ee62afce4fdf99b170d3236313232343134343030375a300c300a0603551d1504030a0101a02f302d301f0603551d2304183016801436304afea72de0f5675a3d717b34ff9ec59170bb300a0603551d140403020101300a06082a8648ce3d040302034800304502207e2abded999c10eb3a1db95ccd541f4a87bf8cc66686cae5d7ff8240b2ada72e022100e734f1587613a8194828b26a260a92c6c2a4592d17c617cb2658aa2622bc1094'),
	(8, 'complete', 1, '2026-12-24 14:40:07+00', '2026-12-24 14:35:07+00', '2026-12-25 14:40:07+00', '2026-12-25 02:40:07+00', '2026-12-24 14:40:07+00', 'sha256 1d false 1h 1', 0, '\x4e41f0e981cb376faae841fd7dec34c871d0ccd0d9fcba32b5435daf80acb0c8', '\x3081dc308183020101300a06082a8648ce3d0403023023310f300d06035504031306726f6c6c65643110300e060355040a13074578616d706c65170d3236313232343134333530375a170d3236313232353134343030375aa02f302d301f0603551d2304183016801470d92bd2bc41b8d3d84f4fb21952d8d4ac11d1d6300a0603551d140403020101300a06082a8648ce3d0403020348003045022100cb985494259f7cb0f6408e0080e0f64716372480d92e4fa73b73cd41f45dbd8f0220048c9c50de97b59bfc423233a353f4edf9e13e0c6fb909aa9469c0eaa00f7322'),
	(6, 'complete', 1, '2026-12-24 15:40:11+00', '2026-12-24 15:35:11+00', '2026-12-25 15:40:11+00', '2026-12-25 03:40:11+00', '2026-12-24 15:40:11+00', 'sha256 1d false 1h 1', 2, '\x585858132d0e3b5812f5c2b31f966f5d2eec365aebc356dc402a8a8ac9a99cc1', '\x308201483081ee020101300a06082a8648ce3d040302302a311630140603550403130d72656e6577616c732d726f6f743110300e060355040a13074578616d706c65170d3236313232343135333531315a170d3236313232353135343031315a3062302f0210725d5a4e6e6a7fff1d8a4a8019568985170d3236313232343134343030375a300c300a0603551d1504030a0101302f021057e517b717e3105f6a85798b8317e05d170d3236313232343134343030375a300c300a0603551d1504030a0104a02f302d301f0603551d2304183016801400ea90a2849003425f115e757eb9c1dc946c7cb6300a0603551d140403020101300a06082a8648ce3d0403020349003046022100f56bfd6aeb3c32bd3342566dd10279ce13527e096a22f599a68d7d729805a8cc022100a2ce63102cef42146f21281d7ee62354833c4a5eeedd4cce3a537a3b46fcf9b4'),
	(9, 'complete', 1, '2026-12-24 15:40:11+00', '2026-12-24 15:35:11+00', '2026-12-25 15:40:11+00', '2026-12-25 03:40:11+00', '2026-12-24 15:40:11+00', 'sha256 1d false 1h 1', 0, '\x741a0ba0c62339386cca0b3fbf5d4a9671c53c190258f291397aefc60a32871d', '\x3081dc308184020101300a06082a8648ce3d04030230243110300e0603550403130772656e657765643110300e060355040a13074578616d706c65170d3236313232343135333531315a170d3236313232353135343031315aa02f302d301f0603551d2304183016801400f38ea8cccb32f01833c519514c5d26fec8ef59300a0603551d140403020101300a06082a8648ce3d040302034700304402203a7fe77c1517807e9a44a20b8ba3eb47f3f0c5d023180b5bb839bb75f0dc7ddf02204069a58e4bbae97ae4bf0f7d8de3eb394f269e9807556800f9a641f92e407288'),
	(10, 'complete', 1, '2026-12-24 15:40:11+00', '2026-12-24 15:35:11+00', '2026-12-25 15:40:11+00', '2026-12-25 03:40:11+00', '2026-12-24 15:40:11+00', 'sha256 1d false 1h 1', 0, '\xeb42625e4289975203b8a138d7b22555e2bc189fe375032e5f569ef5eedc553f', '\x3081e3308189020101300a06082a8648ce3d0403023029311530130603550403130c68616c662d7265766f6b65643110300e060355040a13074578616d706c65170d3236313232343135333531315a170d3236313232353135343031315aa02f302d301f0603551d230418301680148c59efe20d71ed90e433bb3de360ef311eabf676300a0603551d140403020101300a06082a8648ce3d04030203490030460221009ac1766a3ee973543abbbacd6267367c609de57ac5df98415a6931c517df40cb022100cb31426f9f50d06b2e958860c833c24bab0c4b17f8fb3caac8e6a1d9817a3090'),
	(11, 'complete', 1, '2026-12-24 15:40:11+00', '2026-12-24 15:35:11+00', '2026-12-25 15:40:11+00', '2026-12-25 03:40:11+00', '2026-12-24 15:40:11+00', 'sha256 1d false 1h 1', 0, '\x4acd32fc92c10d248f7c5cff5871694905ed4226e803d46fb167c571f0f5524a', '\x3081e1308187020101300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65170d3236313232343135333531315a170d3236313232353135343031315aa02f302d301f0603551d23041830168014864c38fb5bc607ca5e11dc60bacaf3f8f7a00212300a0603551d140403020101300a06082a8648ce3d04030203490030460221008d2aedd461ed49342cc1995525c01a671d1b585bcc6be45b8c826b81ffede529022100efa1a4eeb91dd973591f0c4bc784fe6791a5692d6fa82255b89844c04fc19199'),
	(3, 'complete', 4, '2026-12-24 15:40:11+00', '2026-12-24 15:40:11+00', '2026-12-25 15:40:11+00', '2026-12-25 03:40:11+00', '2026-12-24 15:40:11+00', 'sha256 1d true 1h 1', 2, '\x8c08cf84d87e1eca01470fb03e97e99de909acdd1c281af796c37dc8e15366dd', '\x308202463082012e020101300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65170d3236313232343135343031315a170d3236313232353135343031315a3062302f021040273bf60395b3662a19934a4afd10f3170d3236313232343135343031315a300c300a0603551d1504030a0105302f02107cff8b182aafcd315a22e61f43a79202170d3236313232343135343031315a300c300a0603551d1504030a0106a06e306c301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c300a0603551d140403020104303d0603551d2e043630343032a030a02e862c687474703a2f2f706b696c61622e696e76616c69642f63726c2f6272616e636865732e64656c74612e63726c300d06092a864886f70d01010b05000382010100164c1f050e4a48a64fd9ccb7aaa34fcf4dbbe031b512b9146bd030030347e08a129a925a8dfeb4ed16fde1429ec40c34b62c1646429ba6b41093223accc64aa7809521fd6436b7a2639d8d5bb07bac9b725e5c2b62567f3d9e2995cb490f4811520ca9500f116dc139289ddad8e66ecfc4e9b7b784a67efbdea0a04cfc4d73346113d5bef33838077f204e5420b75e3aea3b9428b60e67044f2bb0ad6bdebaa6ceba9c9803363649bc80e2b6dae7319e38abafe9e868b67be41b104ca11ed83e2853d627a4a5530d7b447e4e7b5bc9b81b9c20850aeab304239ce58611b11b76952db15ccedeef8c83035cc94fe2ebb7fc6a6e6520357d27e499377c7c2c1a8a'),
	(3, 'delta', 5, '2026-12-24 15:40:11+00', '2026-12-24 15:40:11+00', '2026-12-24 16:40:11+00', '2026-12-24 16:10:11+00', '2026-12-24 15:40:12+00', 'sha256 1d true 1h 1', 2, '\xe2d03d3e412c1c3fb037d37f3071490e743c1d77a14dcba7abfbd0e13f253373', '\x308202153081fe020101300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65170d3236313232343135343031315a170d3236313232343136343031315a3062302f021040273bf60395b3662a19934a4afd10f3170d3236313232343135343031315a300c300a0603551d1504030a0105302f02107cff8b182aafcd315a22e61f43a79202170d3236313232343135343031315a300c300a0603551d1504030a0106a03e303c301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c300a0603551d140403020105300d0603551d1b0101ff0403020101300d06092a864886f70d01010b0500038201010095b3bea086d9a3e391e06af2a0738c282b026a51796154ed985da0b9922c24160affe494b0190b76590f6d0c755cfd95473c12a4e17ba40fb875a1119a016f1cc38aab91186a2daa383a7c9920833d36eecf92a3db598af0fbc4536c24cb5ddc35eda46e3b63c699985b842ff9e2d3d5d3d0c19d01fcca3e9ce327adc6942656cd11898154a01be7c338dcbd0d5f1dfc8cd66c62178fa3ea6e490fa0b5bc4f7b21d1d071c2d3ad824c8d60287ea5be3bdff2f832c45c2c3fc63afaaa22063bb926b8f54c4ce44ae8710de00deeac42788b0fdc47635fde064bb37df500efeb2d112352e90d81e53170887be4505890142c6c95b5a050b9324d7caa638a9bca69'),
	(1, 'complete', 2, '2026-12-24 15:40:12+00', '2026-12-24 15:40:11+00', '2026-12-25 15:40:12+00', '2026-12-25 03:40:12+00', '2026-12-24 15:40:12+00', 'sha256 1d false 1h 1', 1, '\x3927d29e3c3870c6146c72494e751279b4ddeee09dea169db524029a8b3772d8', '\x308201ee3081d7020101300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162170d3236313232343135343031315a170d3236313232353135343031325a304b304902105fe81aae91cbfbf95924b242db3e2b1c170d3236313232343135343031315a3026300a0603551d1504030a010130180603551d180411180f32303236313232343135343031315aa02f302d301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef17300a0603551d140403020102300d06092a864886f70d01010b05000382010100e3b3d78fdb5c6c4b7490a203db3ed4d25159b2ce8ae97cceba65ccaed1dd7838ae16022aa6f8dec551656aa60ff869dcfc47808cc1132d5ceb7085117805a6b5c55991007a87c96a6eac053f7677295b1848fbcdeaca1e0d9855951a3529f7523be29c1b867ae8a49b44fc892369282fcf819225d2a6f9ecaf6a1df6db73bf28e6db5b5a927425a676da12a93653d38fd43ad3f16edb288b78e3b84046e175b907883f9a1c610113314ca1e867572424198f5c44bce38091781800b9901010a4390f110b8bb2b68e96aaa21f64567e6cfb30aec77aaebb02657d83b7e7348bd740398445b0986e571e078ee80dfce4143420be9f9e6b0829f4b75408edcaea67'),
	(4, 'complete', 2, '2026-12-24 15:40:12+00', '2026-12-24 15:35:12+00', '2026-12-25 15:40:12+00', '2026-12-25 03:40:12+00', '2026-12-24 15:40:12+00', 'sha256 1d false 1h 1', 0, '\x47dd04c8d9e39d848f8d3a083be5cdca584bc1cea4da9fbf151ff5a880af30be', '\x3081e0308187020101300a06082a8648ce3d0403023027311330110603550403130a454320526f6f742043413110300e060355040a13074578616d706c65170d3236313232343135333531325a170d3236313232353135343031325aa02f302d301f0603551d2304183016801468f86658881ba16b62a3aa236cea03a2e9dd0d34300a0603551d140403020102300a06082a8648ce3d040302034800304502207173413d9e25d9eeeff2060dbce9204cf2435b9dbfc6810b7b1e5de9a70abf4a022100af8b46508663b4b52d6077c39fe2912be7e1f17a4605b1e3900faffd40329500'),
	(12, 'complete', 2, '2026-12-24 15:40:12+00', '2026-12-24 15:40:12+00', '2026-12-25 15:40:12+00', '2026-12-25 03:40:12+00', '2026-12-24 15:40:12+00', 'sha256 1d false 1h 2', 1, '\xeb32f4bfd8f5bf5fcbe8cb140e2cd4a4709fd82dd0d556bce5efb1075d531a46', '\x308201063081ad020101300a06082a8648ce3d04030230283110300e060355040a0c074578616d706c653114301206035504030c0b496d706f72746564204341170d3236313232343135343031325a170d3236313232353135343031325a3023302102020080170d3236313232343135343031325a300c300a0603551d1504030a0104a02f302d301f0603551d230418301680149ec9a97410fab416eb322a86881376045769f6c1300a0603551d140403020102300a06082a8648ce3d04030203480030450221009196fb3b085b8fe706300dc7ce18623a08e69ad8c97b36e22129c5b6edf850450220493985c8654d0764c44a3fd258bf5b529bde856313f3bcd581839e1ff08e1a84');


--
-- Data for Name: devices; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.devices OVERRIDING SYSTEM VALUE VALUES
	(3, 'squatted.example.net', 1, '\x3031311d301b0603550403131473717561747465642e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x3016821473717561747465642e6578616d706c652e6e6574', '\x3c35d06f22580a083ef4ec1ed39006824726aa8903fb531a0c7fdb3cd7d61520', NULL, NULL, 1, '{}', false, 7, NULL, NULL, '2027-12-24 14:40:05.001+00', 0, NULL, '2026-12-24 14:40:05.291+00'),
	(4, 'taken-over.example.net', 1, '\x3033311f301d0603550403131674616b656e2d6f7665722e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x3018821674616b656e2d6f7665722e6578616d706c652e6e6574', '\xc9caca7dae47562a213c93a40977550ee2150c84e87d9070073bf6da71304413', NULL, NULL, 5, '{}', false, 9, NULL, NULL, '2027-01-23 14:40:07.001+00', 0, NULL, '2026-12-24 14:40:06.328+00'),
	(5, 'approved.example.net', 1, '\x3031311d301b06035504031314617070726f7665642e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x30168214617070726f7665642e6578616d706c652e6e6574', '\x184fe8674d257d1617b8e4ed4e75347ce02a5753846b469ee36a84fbc9a0a318', NULL, NULL, 2, '{}', false, 20, NULL, NULL, '2027-12-24 14:40:08.001+00', 0, NULL, '2026-12-24 14:40:08.206+00'),
	(6, 'ahead.example.net', 1, '\x302e311a30180603550403131161686561642e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x3013821161686561642e6578616d706c652e6e6574', '\x67df027ee4ae26e46e84c031df37dfe2efa4b6f64a9689b5253dc4de69d77dab', '\x01110b858dfcabb173ede0a613f06346204589fe0d22b215505026ee602094b59728372f699b012c21ed0cac34', '\x50e722c331d6bc7e9cf925b32c94aaeb93e85984146e1e30a48987e73bc70b34', NULL, '{"triggerPercent": 30}', false, NULL, NULL, NULL, NULL, 0, NULL, '2026-12-24 14:40:08.856+00'),
	(7, 'ra.example.net', 4, '\x302b311730150603550403130e72612e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x3010820e72612e6578616d706c652e6e6574', '\x8d1abd8dba6fe3bcf7ced1bbe3f21fb3c4722e73f41b345097bf7a62e8e817a9', NULL, NULL, 3, '{}', false, 23, NULL, NULL, '2027-12-24 14:40:10.001+00', 0, NULL, '2026-12-24 14:40:10.533+00'),
	(1, 'cmp.example.net', 3, '\x302c311830160603550403130f636d702e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x3011820f636d702e6578616d706c652e6e6574', '\xd811baf922b68fc3078682a546d997af6c13482925c372121c486df518b833de', NULL, NULL, 4, '{}', false, 25, '2027-10-12 14:39:10+00', '2027-10-27 05:03:06.957+00', '2027-10-12 14:39:10+00', 0, NULL, '2026-11-22 14:40:03.285+00'),
	(9, 'scep.example.net', 1, '\x302d3119301706035504031310736365702e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x30128210736365702e6578616d706c652e6e6574', '\xf35020f418b6456d795c9f1f9b4afd530795e91662b2aafd97b6c07eb1b209ec', '\x01f1d4ef5e0c5153326d69b090d81270cc47b36b66666eca11b6aa19f6a4b3237ea10f98ebce354f25f7c167a7', '\xcf4ff219503054416f355eda4af771ca19ef6dc6817ccdc2323a024695d69bd0', NULL, '{"dueIn": "1h", "triggerPercent": 10}', false, 27, '2026-12-24 16:40:11+00', '2026-12-24 16:43:10.976+00', '2026-12-24 16:40:11+00', 0, NULL, '2026-12-24 14:40:10.975+00'),
	(8, 'disabled.example.net', 1, '\x3031311d301b0603550403131464697361626c65642e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x3016821464697361626c65642e6578616d706c652e6e6574', '\x7ec8544f14cb09819bbcb6958f243806b629e69568d691e3f456ae5cef605d4a', NULL, NULL, 1, '{}', true, 24, NULL, NULL, '2027-12-24 14:40:10.001+00', 1, 'Device "disabled.example.net" is disabled. Let it back in with: pkilab device enable disabled.example.net', '2026-12-24 14:40:10.72+00'),
	(10, 'unconfirmed.example.net', 1, '\x30343120301e06035504031317756e636f6e6669726d65642e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x30198217756e636f6e6669726d65642e6578616d706c652e6e6574', '\x24fca4b1eb0be17092bf5132f66ae72c29330f76de91ac795b012dc1538ac9ae', NULL, NULL, 1, '{}', false, 28, NULL, NULL, '2027-12-24 15:40:11.001+00', 0, NULL, '2026-12-24 15:40:11.658+00');


--
-- Data for Name: events; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.events OVERRIDING SYSTEM VALUE VALUES
	(1, 1, '2026-11-22 14:40:03.285+00', 'issued', 'branches', 'cmp.example.net', '7164de937e6c8f5c4dabc9a13bd2adc3', 'Issued, valid until 2027-11-22T14:40:03Z.', NULL),
	(2, 2, '2026-12-24 14:40:04.538+00', 'issued', 'lab', 'deleted.example.net', '6854be5fbdad353a52fc7bf40a314983', 'Issued, valid until 2027-12-24T14:40:04Z.', NULL),
	(3, 3, '2026-12-24 14:40:05.291+00', 'issued', 'lab', 'squatted.example.net', '46b0638e1d8878e91f2e8595b1569d20', 'Issued, valid until 2027-01-23T14:40:05Z.', NULL),
	(4, 4, '2026-12-24 14:40:05.928+00', 'renewed', 'lab', 'squatted.example.net', '5cb207cbd826c5fd5550c210cad1d8a2', 'Renewed, with a new key and 99.99% of the lifetime left.', '{"at": "2026-12-24T14:40:05.928Z", "serial": "5cb207cbd826c5fd5550c210cad1d8a2", "protocol": "scep", "keyChanged": true, "percentLeft": 99.99, "failedAttempts": 0, "previousSerial": "46b0638e1d8878e91f2e8595b1569d20"}'),
	(5, 5, '2026-12-24 14:40:06.328+00', 'issued', 'lab', 'taken-over.example.net', '6aa06c62ce8edeaa27fc8a2523db7754', 'Issued, valid until 2027-12-24T14:40:06Z.', NULL),
	(6, 6, '2026-12-24 14:40:07.103+00', 'renewed', 'lab', 'taken-over.example.net', '7de464b37747e3223e23a755f98e3051', 'Renewed, with a new key and 100% of the lifetime left.', '{"at": "2026-12-24T14:40:07.103Z", "serial": "7de464b37747e3223e23a755f98e3051", "protocol": "scep", "keyChanged": true, "percentLeft": 100, "failedAttempts": 0, "previousSerial": "6aa06c62ce8edeaa27fc8a2523db7754"}'),
	(7, 7, '2026-12-24 14:40:07.233+00', 'issued', 'rolled', NULL, '5204ce54b440becd1ee62afce4fdf99b', 'Issued, valid until 2027-12-24T14:40:07Z.', NULL),
	(8, 8, '2026-12-24 14:40:07.264+00', 'revoked', 'rolled', NULL, '5204ce54b440becd1ee62afce4fdf99b', 'Revoked: keyCompromise.', NULL),
	(9, 9, '2026-12-24 14:40:07.441+00', 'issued', 'rolled-2', NULL, '742d4dbc6efe2174fdc7a46900aef32c', 'Issued, valid until 2027-12-24T14:40:07Z.', NULL),
	(10, 10, '2026-12-24 14:40:07.583+00', 'issued', 'renewed', NULL, '453bf44bfb6004a69ed48a8e7e3a4ab8', 'Issued, valid until 2027-12-24T14:40:07Z.', NULL),
	(11, 11, '2026-12-24 14:40:07.648+00', 'revoked', 'renewals-root', NULL, '725d5a4e6e6a7fff1d8a4a8019568985', 'Revoked: keyCompromise.', NULL),
	(12, 12, '2026-12-24 14:40:07.74+00', 'issued', 'half-revoked', NULL, '4a74025f09eedfb2e3fb3d9721024953', 'Issued, valid until 2027-12-24T14:40:07Z.', NULL),
	(13, 13, '2026-12-24 14:40:07.841+00', 'revoked', 'renewals-root', NULL, '57e517b717e3105f6a85798b8317e05d', 'Revoked: superseded.', NULL),
	(14, 14, '2026-12-24 14:40:08.124+00', 'pending', 'lab', 'approved.example.net', NULL, 'Request 1, for "CN=approved.example.net,O=Example" with dns:approved.example.net, waits for approval.', NULL),
	(15, 15, '2026-12-24 14:40:08.206+00', 'issued', 'lab', 'approved.example.net', '664d73626a9eb511d605ba6a7d66ec35', 'Issued, valid until 2027-12-24T14:40:08Z.', NULL),
	(16, 16, '2026-12-24 14:40:08.4+00', 'pending', 'lab', 'rejected.example.net', NULL, 'Request 2, for "CN=rejected.example.net,O=Example" with dns:rejected.example.net, waits for approval.', NULL),
	(17, 17, '2026-12-24 14:40:08.457+00', 'refused', 'lab', 'rejected.example.net', NULL, 'Request 2, for "CN=rejected.example.net,O=Example" with dns:rejected.example.net, was rejected.', NULL),
	(18, 18, '2026-12-24 14:40:08.599+00', 'pending', 'lab', 'pending.example.net', NULL, 'Request 3, for "CN=pending.example.net,O=Example" with dns:pending.example.net, waits for approval.', NULL),
	(19, 19, '2026-12-24 14:40:10.533+00', 'issued', 'ec', 'ra.example.net', '67a108ef7308904b9d4180e1e1930738', 'Issued, valid until 2027-12-24T14:40:10Z.', NULL),
	(20, 20, '2026-12-24 14:40:10.72+00', 'issued', 'lab', 'disabled.example.net', '51f74e310b46f59039fad5afe6eb656a', 'Issued, valid until 2027-12-24T14:40:10Z.', NULL),
	(21, 21, '2026-12-24 14:40:10.869+00', 'renewed', 'branches', 'cmp.example.net', '688e452e0ff0ec0a8c53ae5bfe97d4a3', 'Renewed 259d23h early, with a new key and 91.23% of the lifetime left.', '{"at": "2026-12-24T14:40:10.869Z", "dueAt": "2027-09-10T14:39:03Z", "serial": "688e452e0ff0ec0a8c53ae5bfe97d4a3", "verdict": "early", "protocol": "cmp", "keyChanged": true, "percentLeft": 91.23, "failedAttempts": 0, "previousSerial": "7164de937e6c8f5c4dabc9a13bd2adc3", "secondsFromDue": -22463932.131, "toleranceSeconds": 1261436.986}'),
	(22, 22, '2026-12-24 14:40:11.138+00', 'issued', 'lab', 'scep.example.net', '67159a99a813efed1f316f8081412e9d', 'Issued, valid until 2027-01-30T03:40:11Z.', NULL),
	(23, 23, '2026-12-24 15:40:11+00', 'due', 'lab', 'scep.example.net', '67159a99a813efed1f316f8081412e9d', 'Renewal is due. The certificate expires at 2027-01-30T03:40:11Z.', NULL),
	(24, 24, '2026-12-24 15:40:11.485+00', 'renewed', 'lab', 'scep.example.net', '7dec9d7d2757595ccfcc970447c4fabc', 'Renewed on time, with the same key and 10% of the lifetime left.', '{"at": "2026-12-24T15:40:11.485Z", "dueAt": "2026-12-24T15:40:11Z", "serial": "7dec9d7d2757595ccfcc970447c4fabc", "verdict": "onTime", "protocol": "scep", "keyChanged": false, "percentLeft": 10, "failedAttempts": 0, "previousSerial": "67159a99a813efed1f316f8081412e9d", "secondsFromDue": 0.485, "toleranceSeconds": 179.993}'),
	(25, 25, '2026-12-24 15:40:11.598+00', 'refused', 'lab', 'disabled.example.net', NULL, 'Device "disabled.example.net" is disabled. Let it back in with: pkilab device enable disabled.example.net', NULL),
	(26, 26, '2026-12-24 15:40:11.658+00', 'issued', 'lab', 'unconfirmed.example.net', '52f81f5dcf95c4c307d2505edcb5d836', 'Issued, valid until 2027-12-24T15:40:11Z.', NULL),
	(27, 27, '2026-12-24 15:40:11.718+00', 'issued', 'lab', NULL, '5fe81aae91cbfbf95924b242db3e2b1c', 'Issued, valid until 2027-12-24T15:40:11Z.', NULL),
	(28, 28, '2026-12-24 15:40:11.733+00', 'revoked', 'lab', NULL, '5fe81aae91cbfbf95924b242db3e2b1c', 'Revoked: keyCompromise.', NULL),
	(29, 29, '2026-12-24 15:40:11.77+00', 'issued', 'branches', NULL, '40273bf60395b3662a19934a4afd10f3', 'Issued, valid until 2027-12-24T15:40:11Z.', NULL),
	(30, 30, '2026-12-24 15:40:11.806+00', 'revoked', 'branches', NULL, '40273bf60395b3662a19934a4afd10f3', 'Revoked: cessationOfOperation.', NULL),
	(31, 31, '2026-12-24 15:40:11.848+00', 'issued', 'branches', NULL, '7cff8b182aafcd315a22e61f43a79202', 'Issued, valid until 2027-12-24T15:40:11Z.', NULL),
	(32, 32, '2026-12-24 15:40:11.867+00', 'revoked', 'branches', NULL, '7cff8b182aafcd315a22e61f43a79202', 'Revoked: certificateHold.', NULL),
	(33, 33, '2026-12-24 15:40:11.892+00', 'issued', 'ec', NULL, '7aeafda24156e4c125fe98a09e1e418f', 'Issued, valid until 2027-12-24T15:40:11Z.', NULL),
	(34, 34, '2026-12-24 15:40:11.901+00', 'revoked', 'ec', NULL, '7aeafda24156e4c125fe98a09e1e418f', 'Revoked: certificateHold.', NULL),
	(35, 35, '2026-12-24 15:40:11.91+00', 'released', 'ec', NULL, '7aeafda24156e4c125fe98a09e1e418f', 'The hold was lifted.', NULL);


--
-- Data for Name: exchange_retention; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.exchange_retention VALUES
	(true, '90d', 50);


--
-- Data for Name: exchanges; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.exchanges OVERRIDING SYSTEM VALUE VALUES
	(31, 'other', 2030, '2026-12-24 15:40:11.403+00', 'scep', 'ok', '127.0.0.1', 'lab', NULL, '{"at": "2026-12-24T15:40:11.403Z", "source": "127.0.0.1", "outcome": "ok", "skipped": 0, "summary": "sent the CA certificate", "protocol": "scep", "warnings": [], "authority": "lab", "operation": "GetCACert", "algorithms": [], "httpStatus": 200, "milliseconds": 0.7}', '{"size": 0, "decoded": [], "headers": [{"label": "host", "value": "127.0.0.1:12777"}, {"label": "connection", "value": "keep-alive"}, {"label": "accept", "value": "*/*"}, {"label": "accept-language", "value": "(withheld)"}, {"label": "sec-fetch-mode", "value": "(withheld)"}, {"label": "user-agent", "value": "node"}, {"label": "accept-encoding", "value": "gzip, deflate"}], "startLine": "GET /scep/lab?operation=GetCACert"}', '{"size": 831, "decoded": [{"label": "CA certificate", "value": "CN=Lab Root CA,O=pkilab"}, {"label": "Issued by", "value": "CN=Lab Root CA,O=pkilab, serial 60a1a5392315e140dab33bb461fa1387"}, {"label": "Valid", "value": "2026-11-22T14:34:58Z to 2036-11-19T14:39:58Z"}, {"label": "SHA-1 fingerprint", "value": "75:ba:23:2a:60:86:f0:6c:bd:11:4a:fa:3e:bf:60:50:21:a0:8d:1f"}, {"label": "MD5 fingerprint", "value": "4d:4e:d9:31:7c:84:20:57:9e:ee:e8:77:c1:c6:7b:e2"}], "headers": [{"label": "content-type", "value": "application/x-x509-ca-cert"}], "startLine": "200 OK"}', NULL, '\x3082033b30820223a003020102021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333435385a170d3336313131393134333935385a3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c616230820122300d06092a864886f70d01010105000382010f003082010a0282010100e79de0122d2a77ba4affc6ca1cb3c3607b02e6d0fa7fc780526cf47006783e605458e5fba5229e9148b08143346d84dbc7bd1d4d851e470f973a8aa77b8a4a0fd63b68da8a524feb1eef5cef2552ae7f5b3021596806643f687ac39009df8dbd7cd7c852b1047b849ab66e95ec09cd9b81ebe7cd7340984b58041b738c8ed27efa0fc92ece57936de9287ad0c741732571bb4db892ea1eaf69165c7a94bb115f5dd04211881a701a9379f865239c706d5d506a878aef455b9ace8a81cacd5d4154b32c9bf3719117ac7f166d47ff19a4f55f30e31c85a423b3bc06aa707cf399c18fa3e41b20e1a7725603a6993eb3d83171ef1c388379c164b9f567927ef0cf0203010001a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff0404030201a6301d0603551d0e0416041495ae64bced3116153510ad0908ee5427a1baef17301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef17300d06092a864886f70d01010b05000382010100c5f410dbf7720a509d86ef45df9f5b18f53ede61e6e1a443c932ffe52ba0e572230501400067b9dec14b31cde9fd57e013e40acf927c0ed159fb3cfcdf5f3447256a7dfc928c4976b631ee53066f37e51eee1d1111cf6392cced2e2108ed39706961b3cffb664c179a0933ed0d74bbe175eeaf4a4f75113250d25bcc7f30f4f146129099ee21c32c3888dfd7cc737d7e07136f44422f1a90c68ad4814b6797c2eadb262ef26c756355d31e051459ae2f9a6cc53023a85ff6abf4cb0202bd3cb0366450c98586edd6f2d167090b20602a7ff8315ffe5a90468d8d528f1a252a14f1a603065d1744c7b8a87ea602850088d7709905f9e6a7811ba3a1d9b0f79638'),
	(32, 'enrollments', 7455, '2026-12-24 15:40:11.51+00', 'scep', 'ok', '127.0.0.1', 'lab', 'scep.example.net', '{"at": "2026-12-24T15:40:11.510Z", "device": "scep.example.net", "source": "127.0.0.1", "outcome": "ok", "skipped": 0, "summary": "renewed CN=scep.example.net,O=Example with 7dec9d7d2757595ccfcc970447c4fabc", "protocol": "scep", "warnings": ["The key is RSA-1024, which is weak.", "The request is signed with SHA-1, which is weak."], "authority": "lab", "operation": "RenewalReq", "algorithms": ["3DES", "SHA-1", "rsa-1024"], "httpStatus": 200, "milliseconds": 42}', '{"size": 2277, "decoded": [{"label": "Message type", "value": "RenewalReq"}, {"label": "Transaction ID", "value": "3801f973e6882b88963a017ece97c9cc654846d1"}, {"label": "Sender nonce", "value": "101c52fc945f14e72feaa03fa6ae3000"}, {"label": "Signed at", "value": "2026-12-24T15:40:11Z"}, {"label": "Digest", "value": "SHA-1"}, {"label": "Signer", "value": "CN=scep.example.net,O=Example"}, {"label": "Signer issued by", "value": "CN=Lab Root CA,O=pkilab, serial 67159a99a813efed1f316f8081412e9d"}, {"label": "Signer valid", "value": "2026-01-30T03:40:11Z to 2027-01-30T03:40:11Z"}, {"label": "Signer key", "value": "rsa-1024"}, {"label": "Cipher", "value": "3DES"}, {"label": "Encrypted to", "value": "CN=Lab Root CA,O=pkilab, serial 60a1a5392315e140dab33bb461fa1387"}, {"label": "Subject", "value": "CN=scep.example.net,O=Example"}, {"label": "Alternative names", "value": "dns:scep.example.net"}, {"label": "Key", "value": "rsa-1024"}, {"label": "Request digest", "value": "SHA-1"}, {"label": "Extensions asked for", "value": "subjectAltName"}, {"label": "Challenge password", "value": "none"}], "headers": [{"label": "host", "value": "127.0.0.1:12777"}, {"label": "connection", "value": "keep-alive"}, {"label": "content-type", "value": "application/x-pki-message"}, {"label": "accept", "value": "*/*"}, {"label": "accept-language", "value": "(withheld)"}, {"label": "sec-fetch-mode", "value": "(withheld)"}, {"label": "user-agent", "value": "node"}, {"label": "accept-encoding", "value": "gzip, deflate"}, {"label": "content-length", "value": "2277"}], "startLine": "POST /scep/lab?operation=PKIOperation"}', '{"size": 2760, "decoded": [{"label": "Status", "value": "SUCCESS"}, {"label": "Certificate", "value": "CN=scep.example.net,O=Example"}, {"label": "Alternative names", "value": "dns:scep.example.net"}, {"label": "Issued by", "value": "CN=Lab Root CA,O=pkilab, serial 7dec9d7d2757595ccfcc970447c4fabc"}, {"label": "Valid", "value": "2026-01-30T04:40:11Z to 2027-01-30T04:40:11Z"}], "headers": [{"label": "content-type", "value": "application/x-pki-message"}], "startLine": "200 OK"}', '\x308208e106092a864886f70d010702a08208d2308208ce020101310b300906052b0e03021a05003082035106092a864886f70d010701a08203420482033e3082033a06092a864886f70d010703a082032b308203270201003182015730820153020100303b3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d010101050004820100b87c0399b5540f18b43c799a6913fda75d57c0a6aa99de177d5f83625ed14104d49bb5b07bc4bfbadc06d978e799e0d23974da5a6056a908e6d38dd496982437d0205e8c9dba13d645b54bceab235dbcc08bb60c0a8e042033600225bc65fec88c13cd7234b2e74eb551e26862e11b20c8fc116391bc45978964bb8f198658b9bad14c1489f1516e91678b75d56fd1333894468b317726bed40952bade6a735276855d482d4edb403b1c90a31fb84bd4f5e68372b0012cc35d396bc1253056ff0fac29f2c21b0a18b4a37e04f15118295e353626e046d0c51d23d54425d14d50aeb5a1eed0252af50876b9ef75e7f8f9a9ddcca6df0e727b24154c609a44777d308201c506092a864886f70d010701301406082a864886f70d03070408b6513d0566104eba808201a0cb6660bf8841111f588f27f2b18bb7b6c5ccab64a8e19815eaf7997a6533c56bba041f3fee96be3fa116513a231531b08d8374e1f18cc0648d956002b207f53ad0f2f9c348df3516c15be2104915f2684a05ed18d17a07207efa6f7ed90f54a165bf1d700632955884e0c0cc5fc942224844e73199b07e7eda4d7a516d81d129cc9f61b6b0c84faf172a5d4be007859d7150c278e4e8f5938975deb9ac3d281840fb95f3a8d769585ece8026e8d11119ba182c277407248fe5a9565623e6cd4d3685e3d20b5d62f13226c6c30207369e6cdf1aa52c7f109412ef247bc8f572410be6ab9122c0729b3310c1f50b0b047e06b6717a1ed0788d21f48bc1a4d2523a18708fdacc8e8b2e4222a1de25a0a36cbf29e54f2b6908bd867e1df55df408059806be6bbab3f3149edac07166ff81d1b1c141c4124be7e49ceb877cbd8b5c5624b3b17970f6d898eeb5d0cc8cd7d22f5ffe1c48989f0aa726b7bcd6ccd87d53f71b10436e5ac11e0276c085dced99b5ac10c19f8311761ee7781b78a612322868ad7c260ccf3d0344f1cbd9e1adf2352c914e4cf4bd079406bc0373889b970fa08203b0308203ac30820294a003020102021067159a99a813efed1f316f8081412e9d300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236303133303033343031315a170d3237303133303033343031315a302d3119301706035504031310736365702e6578616d706c652e6e65743110300e060355040a13074578616d706c6530819f300d06092a864886f70d010101050003818d00308189028181009714d5296025e90533b8fe5aa81cceead47dd405bd548f49520603c4d16956a998ac9e5b64e403c3caa35cedc5664708bbb6cf5623ecda7e823f001d2e19ca52ac3bdba73abb4fc4c1c7a01125e0e133e12d600bf67aced7a497d0dcbcf93092f5683e465462dac947efffa86731036df5bde0a38d8a4f2d2573c19c59c6c34d0203010001a38201503082014c300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301b0603551d11041430128210736365702e6578616d706c652e6e6574301d0603551d0e041604143801f973e6882b88963a017ece97c9cc654846d1301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100c979a89e1dea68e49129d522539ee20c362755f0c90e425dbccc606dafcf680bf8f4dd03f017a0f19d98e546d70828578dfbf892e479fbc42c06f74ecb97f9e22426cc5ee566cf425dfc31d118275a60920417642d9f6e223ed8ee851b687aec693d5e987cb4571f8acacd746c37b8caa401aeecd449fd13ca07b101df2cff19393e05d7d09cf8e034edd328118e0014db6c1e1bf73871aa2cbd2e663a47c7ae94acb75d7ba31f6880639a3d351d377aea235b6c34f9722daade93d29df64cb4ee679eae07bb54d22a7cff1be46d143b14b27a72a020e0176e2eb2a00a9d872001a04cacb6b604f8408a2b1a3b026116029cf470dcfac01f8f1409d07bcebcb1318201b1308201ad020101303b3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162021067159a99a813efed1f316f8081412e9d300906052b0e03021a0500a081cd3012060a6086480186f845010902310413023137301806092a864886f70d010903310b06092a864886f70d010701301c06092a864886f70d010905310f170d3236313232343135343031315a3020060a6086480186f84501090531120410101c52fc945f14e72feaa03fa6ae3000302306092a864886f70d01090431160414db5bc846815612ac6894def86cd83ed7ca21fd553038060a6086480186f845010907312a132833383031663937336536383832623838393633613031376563653937633963633635343834366431300d06092a864886f70d010101050004818033079a0fe89d30a150be69456de6e5d1320968c5ffea7f9e47f889d480d828f1a19316b44190346e769e04f9da9110ee1e3bfef8a99095f0e9405e0ebc91628143db61c18fa941888a087013c893bb3e9cf94eace2023d4f8711196182b6c603afb86b3266d2918d9c58f893635a0e9eaa0ca3bdefbb1d840ca5c1b1499ab267', '\x30820ac406092a864886f70d010702a0820ab530820ab1020101310b300906052b0e03021a05003082050e06092a864886f70d010701a08204ff048204fb308204f706092a864886f70d010703a08204e8308204e40201003181d53081d2020100303b3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162021067159a99a813efed1f316f8081412e9d300d06092a864886f70d01010105000481805abc7b7513a080c9be556dd3a23387eafac374d9dcfb98d829bd2e35055b60911a4816e85e27a718682655e00809099ec3b85101153e8eb3c4960acaed57ab61a2fbc1e4fbafc3409952c17c8c6ab5871d76f163a5d6953efa092af58613394d677170d8eb290a106821c52993620abe7d23af264e1129dc09b0fdf439593a0d3082040506092a864886f70d010701301406082a864886f70d030704088254ae2ef1b0e4d0808203e0722ed4f24e6ef432939d3b2bb2b0df47370ffe71ff25c62c6c0e7a6616f90bbf6a4572321bdae354cf77a3d7a8330af070d82d5a98601298a71111b523ceac0e6b1b77d19e0ee1ffbc9d95f2e3368471b316b999fe65015eade17d359316a4c5cae89cb21c4326bce4150abea326cf9b7c3c4139112c2bccf019100714fecd7de669a0a965d8c3763432e573966ae1bb0059bc5f90f11c465f3bf5c02d9a3cdf39f74a352e3c1fe397d4bf2bc50d846b105232c0ea873c05d3cd950f04770ea0eb064b4a9d010fc58ae282954775602925795deb9162666957308a8f7c3198fed68bf90c196f2feaee041a95331c46c93c396e47db721f99394004a4435621d344bd9d092c4d26c361a40b2ad7b5d35d04add1de82c630ad8b66a9ed5c424c2707033d1038370d6d7e6d9a06ed58c33b98992867340f854e06f3736629cfb68675bd3da7ff3b656a9da083f634a42eac9293f8d9dd61466284815b1b85db45f6e8b18e9cc69970ec8eec822abe714bec9857c49b1e5b01cf9ac83f5967e7cfcb4d54bd87d7647e8e9579bb224badaf5e7c778989614066537c601213f47a208ae76c785f55dbdb3c65dfb30a2610f731819624f68ea42b93eb9726551e1833b85a7a29d6c35ac4dcc7c03641367c87cd23b8d059b7e8f83f690bb55986ca7735dd1c1b606fa6660f05b27397e1ce60c0bbe4c46a09c93c0939234d43f1d33ca1a9204d395abf49b53f967f94bb5e1ce1c604bbab982c3000b608999aba18c106eef7b7429db04e5c05b65fa8c6e2cd2550e9238fd3e4cd11c6dd690a4dd6a80ee566e410cab63ab685fda0ae7ddb57ee9de7b1da25019ac07f854f3ab21121f666fec372a5c0c4499b760f8793c92a021afba2ee67b1f0d21416e434aa92dc8e095cd117f083590a798bc4aae19e9e57d5e204bcfe36da869b04cedf3b9f5f018f94b373d90bb30225edc12573db47ba752bac7181289b7c3e4fc8291c023a4de6cf5f3ecf0988f5702518f33affc70e265ef183f0808d22aa9af8030dea6f6945d3ec00033aca4a232fc35ad94d3a6f23f7d620c67b08a22d4455916efce8e1af2767dea025338ee59b122ee65de24744c6d63479b18441af547b87f14f88e3f4ccfe3532162809e0c79387efd4e8d9fac433811d1e6f89fd7a2b58ba52bbfda2bf70dab46fa5a1581036ede09a03d5531dde2301a4e3b984a6110f60693b5f544d51ff0af585017d4845854c63dc4bea95af78b3f5dfd4f730cb8e37bbefb8e3029242a026d490b52258fd59b8245235ca1774cecfa1bd2aa75d61ffb934bbbb7bad2cc576322a8dbbd311c8ef6a398fe0b35e523d90d55933d0808dc17d73fe98b8271287ff45ff45c5c9e682de86bc4a1df99aaf87b6faedb1a36d5b1f02a082033f3082033b30820223a003020102021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333435385a170d3336313131393134333935385a3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c616230820122300d06092a864886f70d01010105000382010f003082010a0282010100e79de0122d2a77ba4affc6ca1cb3c3607b02e6d0fa7fc780526cf47006783e605458e5fba5229e9148b08143346d84dbc7bd1d4d851e470f973a8aa77b8a4a0fd63b68da8a524feb1eef5cef2552ae7f5b3021596806643f687ac39009df8dbd7cd7c852b1047b849ab66e95ec09cd9b81ebe7cd7340984b58041b738c8ed27efa0fc92ece57936de9287ad0c741732571bb4db892ea1eaf69165c7a94bb115f5dd04211881a701a9379f865239c706d5d506a878aef455b9ace8a81cacd5d4154b32c9bf3719117ac7f166d47ff19a4f55f30e31c85a423b3bc06aa707cf399c18fa3e41b20e1a7725603a6993eb3d83171ef1c388379c164b9f567927ef0cf0203010001a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff0404030201a6301d0603551d0e0416041495ae64bced3116153510ad0908ee5427a1baef17301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef17300d06092a864886f70d01010b05000382010100c5f410dbf7720a509d86ef45df9f5b18f53ede61e6e1a443c932ffe52ba0e572230501400067b9dec14b31cde9fd57e013e40acf927c0ed159fb3cfcdf5f3447256a7dfc928c4976b631ee53066f37e51eee1d1111cf6392cced2e2108ed39706961b3cffb664c179a0933ed0d74bbe175eeaf4a4f75113250d25bcc7f30f4f146129099ee21c32c3888dfd7cc737d7e07136f44422f1a90c68ad4814b6797c2eadb262ef26c756355d31e051459ae2f9a6cc53023a85ff6abf4cb0202bd3cb0366450c98586edd6f2d167090b20602a7ff8315ffe5a90468d8d528f1a252a14f1a603065d1744c7b8a87ea602850088d7709905f9e6a7811ba3a1d9b0f796383182024830820244020101303b3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162021060a1a5392315e140dab33bb461fa1387300906052b0e03021a0500a081e33011060a6086480186f84501090231031301333011060a6086480186f8450109033103130130301806092a864886f70d010903310b06092a864886f70d0107013020060a6086480186f8450109053112041034aa9e3ffe956a1ac4764c68301231f83020060a6086480186f84501090631120410101c52fc945f14e72feaa03fa6ae3000302306092a864886f70d01090431160414cf86c0554cfda54ca8fdbb04f59e20aa992db2073038060a6086480186f845010907312a132833383031663937336536383832623838393633613031376563653937633963633635343834366431300d06092a864886f70d010101050004820100c9cc563eecd747e03e3c6afbc5a72c2c93bc962cc7f807859adfe53abb7b1145c68ebe059b507ebe1f00c8a0cdb00da8ceb4e3326bd10331c1593b362060c9802f01dd0e62e02046308b9400c5f2df9ff5b697008a2a416746d9ed43eb1cacfa8f018fe3e6df43d297aca592bc8e849ab4d348a03a08c3a1582b1f2bed5bb69f76d56345aa962ef93f6d57d1ae3cf4ae35c239f5ccadb9e70f48e61d73cf5526871ef352ea00bc2bb164961ae62785a4e9e59bf7759982e051f7238ff2cc77ebc252ab95f51486ff1ff27b24279d5cbf0d475d91b8d3f0937a27c95c3d31976096bb56f5577b90e598614218b1d70981090b522f89eac88ffbe4fdfc206d4164'),
	(33, 'other', 2031, '2026-12-24 15:40:11.547+00', 'scep', 'ok', '127.0.0.1', 'lab', NULL, '{"at": "2026-12-24T15:40:11.547Z", "source": "127.0.0.1", "outcome": "ok", "skipped": 0, "summary": "sent the CA certificate", "protocol": "scep", "warnings": [], "authority": "lab", "operation": "GetCACert", "algorithms": [], "httpStatus": 200, "milliseconds": 26.5}', '{"size": 0, "decoded": [], "headers": [{"label": "host", "value": "127.0.0.1:12777"}, {"label": "connection", "value": "keep-alive"}, {"label": "accept", "value": "*/*"}, {"label": "accept-language", "value": "(withheld)"}, {"label": "sec-fetch-mode", "value": "(withheld)"}, {"label": "user-agent", "value": "node"}, {"label": "accept-encoding", "value": "gzip, deflate"}], "startLine": "GET /scep/lab?operation=GetCACert"}', '{"size": 831, "decoded": [{"label": "CA certificate", "value": "CN=Lab Root CA,O=pkilab"}, {"label": "Issued by", "value": "CN=Lab Root CA,O=pkilab, serial 60a1a5392315e140dab33bb461fa1387"}, {"label": "Valid", "value": "2026-11-22T14:34:58Z to 2036-11-19T14:39:58Z"}, {"label": "SHA-1 fingerprint", "value": "75:ba:23:2a:60:86:f0:6c:bd:11:4a:fa:3e:bf:60:50:21:a0:8d:1f"}, {"label": "MD5 fingerprint", "value": "4d:4e:d9:31:7c:84:20:57:9e:ee:e8:77:c1:c6:7b:e2"}], "headers": [{"label": "content-type", "value": "application/x-x509-ca-cert"}], "startLine": "200 OK"}', NULL, '\x3082033b30820223a003020102021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333435385a170d3336313131393134333935385a3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c616230820122300d06092a864886f70d01010105000382010f003082010a0282010100e79de0122d2a77ba4affc6ca1cb3c3607b02e6d0fa7fc780526cf47006783e605458e5fba5229e9148b08143346d84dbc7bd1d4d851e470f973a8aa77b8a4a0fd63b68da8a524feb1eef5cef2552ae7f5b3021596806643f687ac39009df8dbd7cd7c852b1047b849ab66e95ec09cd9b81ebe7cd7340984b58041b738c8ed27efa0fc92ece57936de9287ad0c741732571bb4db892ea1eaf69165c7a94bb115f5dd04211881a701a9379f865239c706d5d506a878aef455b9ace8a81cacd5d4154b32c9bf3719117ac7f166d47ff19a4f55f30e31c85a423b3bc06aa707cf399c18fa3e41b20e1a7725603a6993eb3d83171ef1c388379c164b9f567927ef0cf0203010001a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff0404030201a6301d0603551d0e0416041495ae64bced3116153510ad0908ee5427a1baef17301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef17300d06092a864886f70d01010b05000382010100c5f410dbf7720a509d86ef45df9f5b18f53ede61e6e1a443c932ffe52ba0e572230501400067b9dec14b31cde9fd57e013e40acf927c0ed159fb3cfcdf5f3447256a7dfc928c4976b631ee53066f37e51eee1d1111cf6392cced2e2108ed39706961b3cffb664c179a0933ed0d74bbe175eeaf4a4f75113250d25bcc7f30f4f146129099ee21c32c3888dfd7cc737d7e07136f44422f1a90c68ad4814b6797c2eadb262ef26c756355d31e051459ae2f9a6cc53023a85ff6abf4cb0202bd3cb0366450c98586edd6f2d167090b20602a7ff8315ffe5a90468d8d528f1a252a14f1a603065d1744c7b8a87ea602850088d7709905f9e6a7811ba3a1d9b0f79638'),
	(37, 'status', 2073, '2026-12-24 15:40:12.032+00', 'crl', 'ok', '127.0.0.1', 'branches', NULL, '{"at": "2026-12-24T15:40:12.032Z", "source": "127.0.0.1", "outcome": "ok", "skipped": 0, "summary": "delta CRL 5, 2 listed, next update 2026-12-24T16:40:11Z", "protocol": "crl", "warnings": [], "authority": "branches", "operation": "download", "algorithms": ["SHA-256", "rsa-2048"], "httpStatus": 200, "milliseconds": 53}', '{"size": 0, "decoded": [], "headers": [{"label": "host", "value": "127.0.0.1:12777"}, {"label": "connection", "value": "keep-alive"}, {"label": "accept", "value": "*/*"}, {"label": "accept-language", "value": "(withheld)"}, {"label": "sec-fetch-mode", "value": "(withheld)"}, {"label": "user-agent", "value": "node"}, {"label": "accept-encoding", "value": "gzip, deflate"}], "startLine": "GET /crl/branches.delta.pem"}', '{"size": 776, "decoded": [{"label": "Issuer", "value": "CN=Branches CA,O=Example"}, {"label": "Number", "value": "5"}, {"label": "Kind", "value": "delta, on number 1"}, {"label": "This update", "value": "2026-12-24T15:40:11Z"}, {"label": "Next update", "value": "2026-12-24T16:40:11Z"}, {"label": "Size", "value": "2 listed, 537 bytes"}], "headers": [{"label": "content-type", "value": "application/x-pem-file"}, {"label": "Cache-Control", "value": "no-cache"}, {"label": "ETag", "value": "\"60727924c65373ab05716c9bf8161359d05b4756\""}, {"label": "Last-Modified", "value": "Thu, 24 Dec 2026 15:40:12 GMT"}], "startLine": "200 OK"}', NULL, '\x2d2d2d2d2d424547494e20583530392043524c2d2d2d2d2d0a4d494943465443422f6749424154414e42676b71686b694739773042415173464144416f4d525177456759445651514445777443636d46755932686c637942440a515445514d4134474131554543684d4852586868625842735a52634e4d6a59784d6a49304d5455304d4445785768634e4d6a59784d6a49304d5459304d4445780a576a42694d4338434545416e4f2f59446c624e6d4b686d54536b723945504d58445449324d5449794e4445314e4441784d566f774444414b42674e56485255450a41776f4242544176416842382f3473594b712f4e4d566f693568394470354943467730794e6a45794d6a51784e5451774d5446614d41777743675944565230560a42414d4b41516167506a41384d42384741315564497751594d426141464f4754375a71356533437931346575555a584b57726d3264745a634d416f47413155640a46415144416745464d41304741315564477745422f775144416745424d4130474353714753496233445145424377554141344942415143567337366768746d6a0a3435486761764b676334776f4b774a7155586c68564f3259586143356b69776b4667722f354a53774751743257513974444856632f5a564850424b6b3458756b0a443768316f52476141573863773471726b5268714c616f344f6e795a49494d394e7537506b715062575972772b3852546243544c58647731376152754f3250470a6d5a686268432f3534745056303944426e514838796a3663347965747870516d56733052695946556f42766e777a6a63765131664866794d316d786946342b6a0a366d354a44364331764539374964485163634c5472594a4d6a57416f6671572b4f392f792b444c455843772f786a7236716949474f376b6d7550564d544f524b0a3648454e3441337572454a3469772f6352324e6633675a4c73333331414f2f724c52456a55756b4e6765557863496837354642596b425173624a57316f4643350a4d6b3138716d4f4b6d3870700a2d2d2d2d2d454e4420583530392043524c2d2d2d2d2d0a'),
	(34, 'refusals', 6313, '2026-12-24 15:40:11.607+00', 'scep', 'failed', '127.0.0.1', 'lab', 'disabled.example.net', '{"at": "2026-12-24T15:40:11.607Z", "device": "disabled.example.net", "source": "127.0.0.1", "failure": {"fix": "Let it back in with: pkilab device enable disabled.example.net", "code": "deviceDisabled", "cause": "Device \"disabled.example.net\" is disabled.", "layer": "authorization"}, "outcome": "failed", "skipped": 0, "summary": "Device \"disabled.example.net\" is disabled.", "protocol": "scep", "warnings": [], "authority": "lab", "operation": "RenewalReq", "algorithms": ["3DES", "SHA-1", "rsa-1024"], "httpStatus": 200, "milliseconds": 27.4}', '{"size": 2293, "decoded": [{"label": "Message type", "value": "RenewalReq"}, {"label": "Transaction ID", "value": "93c2babd6e210b96db9fe769d3b294e1fd76ce3a"}, {"label": "Sender nonce", "value": "34772bf4ac3333186ace56f9266aafcd"}, {"label": "Signed at", "value": "2026-12-24T15:40:11Z"}, {"label": "Digest", "value": "SHA-1"}, {"label": "Signer", "value": "CN=disabled.example.net,O=Example"}, {"label": "Signer issued by", "value": "CN=Lab Root CA,O=pkilab, serial 51f74e310b46f59039fad5afe6eb656a"}, {"label": "Signer valid", "value": "2026-12-24T14:35:10Z to 2027-12-24T14:40:10Z"}, {"label": "Signer key", "value": "rsa-1024"}, {"label": "Cipher", "value": "3DES"}, {"label": "Encrypted to", "value": "CN=Lab Root CA,O=pkilab, serial 60a1a5392315e140dab33bb461fa1387"}, {"label": "Subject", "value": "CN=disabled.example.net,O=Example"}, {"label": "Alternative names", "value": "dns:disabled.example.net"}, {"label": "Key", "value": "rsa-1024"}, {"label": "Request digest", "value": "SHA-1"}, {"label": "Extensions asked for", "value": "subjectAltName"}, {"label": "Challenge password", "value": "none"}], "headers": [{"label": "host", "value": "127.0.0.1:12777"}, {"label": "connection", "value": "keep-alive"}, {"label": "content-type", "value": "application/x-pki-message"}, {"label": "accept", "value": "*/*"}, {"label": "accept-language", "value": "(withheld)"}, {"label": "sec-fetch-mode", "value": "(withheld)"}, {"label": "user-agent", "value": "node"}, {"label": "accept-encoding", "value": "gzip, deflate"}, {"label": "content-length", "value": "2293"}], "startLine": "POST /scep/lab?operation=PKIOperation"}', '{"size": 1620, "decoded": [{"label": "Status", "value": "FAILURE"}, {"label": "Fail info", "value": "badRequest"}, {"label": "Fail info text", "value": "Device \"disabled.example.net\" is disabled. Let it back in with: pkilab device enable disabled.example.net"}], "headers": [{"label": "content-type", "value": "application/x-pki-message"}], "startLine": "200 OK"}', '\x308208f106092a864886f70d010702a08208e2308208de020101310b300906052b0e03021a05003082035906092a864886f70d010701a082034a048203463082034206092a864886f70d010703a08203333082032f0201003182015730820153020100303b3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d010101050004820100e2e7eb965d9f4dc5d56c737e2ed177fe65665e30910001f8c2bc2af9b422227eedfcf91302ac3e6eebcb64de5f63ef9d2ad2b9f3ff338d399a2b03d1e3cc253070de7ad74c4c36efec20ab389ec98b6b8bf6bfc9d685d4d29c92d4a7c5d4770a1702934f74e58a0f46cc034271927156b45270d0bc3c299d7ff9c95514dd5682b2b586d5900ca09aea42006f5292d594263ea6c23732e35fc17ebb360d2eb71d3a755e6e9aae73b64ad72c15327aeafa1e1cc3648b2d4eca172dfd76c6f298a20fc4db3f86bc1528906858ac02926a89da319ba8cc6db5d43b647ed37e14162400a2ffba6fbef2e97253aa9a7fca8d30184b86183da0733cbff28f5ad3fa2813308201cd06092a864886f70d010701301406082a864886f70d03070408e9fc314cc0f649a7808201a812dd0c29e00d4f961993aba4b279ec2ddc9bc3c8d3a4b5f71e71499bca629b3106604d673ff2a54465a7a6c4e727b0861a56b36bae8c2b5148b8fb9e22c660cac650a98c98b4f55297b5329a71f2215bbd7b994cc721129803865ce2bef711d4b47d3fcf8d6b9b5237d957c26e443f1bef78f9063804a6376664908f37d10eb11be93716a8b384a6a5b773d92c9b5f47506959126eec969f0603089ceb37edcda11b29f39a1d6b1347d0e6567d163e81a023632a3aa29c94f63997a9d653a1232109184107a3a10712dc165efde99f13ce1bbbed46a9f4fe0f759bfd8c8243681a4a287a68f8df7a67c8d147e0c29e7e2377d805e5b2c28bb8032dbe56ea8b4c732362370b86dbf125ec0e11b986e72c774ff9e0edb28d576033396f3d412766101d07fc8551f80a15d764efdc44a7355396d569da5131313e6ae82f33b8fa5e19453f4ca6423c7e6e910fd1b99f99f8c6573ce2008ea02f56f9163a6bbdf3292a76aa103609f494c28c2894d3680e6f770c71bd4e4a1a2fd9f3f31f044ffbfc68e14c9a39089fac2c508d62287de0e91edf8cb85b5082a6945a2dbf4485c72452ae248dd8f48cd0a08203b8308203b43082029ca003020102021051f74e310b46f59039fad5afe6eb656a300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343134333531305a170d3237313232343134343031305a3031311d301b0603550403131464697361626c65642e6578616d706c652e6e65743110300e060355040a13074578616d706c6530819f300d06092a864886f70d010101050003818d0030818902818100d9976d25629b6b120dd6409c826f058327091ad87437c03f5995648fd0dc123906dad5c2af024a3a890ebdc50c13d8cfe4b642044fb132be13bd76a952ff09d8ee39805347733f0349a184178d3dc99488747597745fce5a36b8e3f639ad86f760cf392000e9bd97d94b7a3fdad898a26ec2cbf2ebb130a0c74e374012f12f6d0203010001a382015430820150300c0603551d130101ff04023000300e0603551d0f0101ff0404030205a030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b06010505080202301f0603551d1104183016821464697361626c65642e6578616d706c652e6e6574301d0603551d0e0416041493c2babd6e210b96db9fe769d3b294e1fd76ce3a301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b05000382010100c11b4fe254ab42aab9e928ab3d8dd6f53edc5e84de9a3b54cad0fe4e29ffdea095a1a0ba85fbaa0ce921910dda155c4ab2eef2a23ea04fe3e4a1a9d8d650334a6af1290c50acad8315ebbcdae8dc8312610effa4369313419ba16f90b722b8881e990545f5d8ca69aa465d2260ff0922c7680555a6c03ec2390881e8aa8120ab461045ae4ba32a2fb454966fb5476be0482bd7a52735e6b5417e03c91e7b253fc0feae50a9d3eff284e0f568ea0edcc4920451ac81f70534ebde0af99534fc7bfb264d318b90694269de99d1d977b6b84cd8e29fc8188207462cf4428f5389fcbbc1a9a50c8a536088a177e2290bffa4208e06d0f24a2760771e4d4f0d6290e9318201b1308201ad020101303b3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162021051f74e310b46f59039fad5afe6eb656a300906052b0e03021a0500a081cd3012060a6086480186f845010902310413023137301806092a864886f70d010903310b06092a864886f70d010701301c06092a864886f70d010905310f170d3236313232343135343031315a3020060a6086480186f8450109053112041034772bf4ac3333186ace56f9266aafcd302306092a864886f70d01090431160414acdefecca96beab9b72d2098277cece4be043a683038060a6086480186f845010907312a132839336332626162643665323130623936646239666537363964336232393465316664373663653361300d06092a864886f70d0101010500048180b3beee8b3d33c35e0884d5a6618a2be14aecf0f0f1b17b9bd7f866e4b21a17fcda5aa7276b9f9a0e97e352e0122aecfd21ec6cd28f09358af39bcee8fa7d703f15b563f0858843a09570d4daf4eb457ce019bb593e69bafabf693ab3573a6f7416765502ddf09c3d56064600ff9e893c6c64087c0f3f27c20d6f3bc5bc3637bb', '\x3082065006092a864886f70d010702a08206413082063d020101310b300906052b0e03021a0500300f06092a864886f70d010701a0020400a082033f3082033b30820223a003020102021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333435385a170d3336313131393134333935385a3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c616230820122300d06092a864886f70d01010105000382010f003082010a0282010100e79de0122d2a77ba4affc6ca1cb3c3607b02e6d0fa7fc780526cf47006783e605458e5fba5229e9148b08143346d84dbc7bd1d4d851e470f973a8aa77b8a4a0fd63b68da8a524feb1eef5cef2552ae7f5b3021596806643f687ac39009df8dbd7cd7c852b1047b849ab66e95ec09cd9b81ebe7cd7340984b58041b738c8ed27efa0fc92ece57936de9287ad0c741732571bb4db892ea1eaf69165c7a94bb115f5dd04211881a701a9379f865239c706d5d506a878aef455b9ace8a81cacd5d4154b32c9bf3719117ac7f166d47ff19a4f55f30e31c85a423b3bc06aa707cf399c18fa3e41b20e1a7725603a6993eb3d83171ef1c388379c164b9f567927ef0cf0203010001a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff0404030201a6301d0603551d0e0416041495ae64bced3116153510ad0908ee5427a1baef17301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef17300d06092a864886f70d01010b05000382010100c5f410dbf7720a509d86ef45df9f5b18f53ede61e6e1a443c932ffe52ba0e572230501400067b9dec14b31cde9fd57e013e40acf927c0ed159fb3cfcdf5f3447256a7dfc928c4976b631ee53066f37e51eee1d1111cf6392cced2e2108ed39706961b3cffb664c179a0933ed0d74bbe175eeaf4a4f75113250d25bcc7f30f4f146129099ee21c32c3888dfd7cc737d7e07136f44422f1a90c68ad4814b6797c2eadb262ef26c756355d31e051459ae2f9a6cc53023a85ff6abf4cb0202bd3cb0366450c98586edd6f2d167090b20602a7ff8315ffe5a90468d8d528f1a252a14f1a603065d1744c7b8a87ea602850088d7709905f9e6a7811ba3a1d9b0f79638318202d5308202d1020101303b3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162021060a1a5392315e140dab33bb461fa1387300906052b0e03021a0500a082016f3011060a6086480186f84501090231031301333011060a6086480186f84501090331031301323011060a6086480186f8450109043103130132301806092a864886f70d010903310b06092a864886f70d0107013020060a6086480186f845010905311204104474b5abcbf8f480ef703dee399fbdfc3020060a6086480186f8450109063112041034772bf4ac3333186ace56f9266aafcd302306092a864886f70d01090431160414da39a3ee5e6b4b0d3255bfef95601890afd807093038060a6086480186f845010907312a132839336332626162643665323130623936646239666537363964336232393465316664373663653361307706082b06010505071801316b0c69446576696365202264697361626c65642e6578616d706c652e6e6574222069732064697361626c65642e204c6574206974206261636b20696e20776974683a20706b696c61622064657669636520656e61626c652064697361626c65642e6578616d706c652e6e6574300d06092a864886f70d010101050004820100b6fb52dbfe29ca98a997f6fb79240771c4c14811c2e47cfdf7ca6ed29002146b9065bae56e0691f3430df3b6b8e62204232e9ae4796a5bbc8a55fd18c7df810ffaf0e469827c51822f49bb7a63ae02ec54ec078a0f01709116bc9e986a60755d8c188b89f4e8477649aabb212b0a03ca554e41c21f74e8e43a8eda444ca8375acbfa8fe6acad3608be4fa426fc2efada55bfe7fd4f719f5f02518835dfc85f07dc93e1d489bee39505c9c039cf5811ab1f1281a95433473cb59178a1ae6c9bc4faef7284435f7daa22aec2d5cb47fc3a015b174e7b0d335e7cc12cd40dce5a13873d5845b9799526ae5efe020c90f98295d2649c29da1ab06f37078eb7637069'),
	(35, 'enrollments', 6180, '2026-12-24 15:40:11.676+00', 'cmp', 'ok', '127.0.0.1', 'lab', 'unconfirmed.example.net', '{"at": "2026-12-24T15:40:11.676Z", "device": "unconfirmed.example.net", "source": "127.0.0.1", "outcome": "ok", "skipped": 0, "summary": "issued 52f81f5dcf95c4c307d2505edcb5d836 for CN=unconfirmed.example.net,O=Example", "protocol": "cmp", "warnings": [], "authority": "lab", "operation": "ir", "algorithms": ["PBM (SHA-256 × 500)", "HMAC-SHA-1", "ec-p256"], "httpStatus": 200, "milliseconds": 45.4}', '{"size": 450, "decoded": [{"label": "Version", "value": "2"}, {"label": "Sender", "value": "(empty)"}, {"label": "Recipient", "value": "(empty)"}, {"label": "transactionID", "value": "1d234e4798c8f3e260ca8eae42e3fe38"}, {"label": "senderNonce", "value": "720f60d0f7eecb1d17a4a8d71ae4ca6b"}, {"label": "Protection", "value": "PBM (SHA-256 × 500), HMAC-SHA-1"}, {"label": "Reference", "value": "default"}, {"label": "MAC", "value": "zeroed in this record, since it would let the secret be guessed"}, {"label": "Body", "value": "ir"}, {"label": "Subject", "value": "CN=unconfirmed.example.net,O=Example"}, {"label": "Alternative names", "value": "dns:unconfirmed.example.net"}, {"label": "Key", "value": "ec-p256"}, {"label": "Proof of possession", "value": "signature with SHA-256"}], "headers": [{"label": "host", "value": "127.0.0.1:12777"}, {"label": "connection", "value": "keep-alive"}, {"label": "content-type", "value": "application/pkixcmp"}, {"label": "accept", "value": "*/*"}, {"label": "accept-language", "value": "(withheld)"}, {"label": "sec-fetch-mode", "value": "(withheld)"}, {"label": "user-agent", "value": "node"}, {"label": "accept-encoding", "value": "gzip, deflate"}, {"label": "content-length", "value": "450"}], "startLine": "POST /cmp/lab"}', '{"size": 2866, "decoded": [{"label": "Version", "value": "2"}, {"label": "Sender", "value": "CN=Lab Root CA,O=pkilab"}, {"label": "Recipient", "value": "(empty)"}, {"label": "Time", "value": "2026-12-24T15:40:11Z"}, {"label": "transactionID", "value": "1d234e4798c8f3e260ca8eae42e3fe38"}, {"label": "senderNonce", "value": "9eeb63553e665150d295b9520ff19135"}, {"label": "recipNonce", "value": "720f60d0f7eecb1d17a4a8d71ae4ca6b"}, {"label": "generalInfo", "value": "confirmWaitTime"}, {"label": "Protection", "value": "PBM (SHA-256 × 500), HMAC-SHA-1"}, {"label": "Reference", "value": "default"}, {"label": "MAC", "value": "zeroed in this record, since it would let the secret be guessed"}, {"label": "Body", "value": "ip"}, {"label": "Status", "value": "accepted"}, {"label": "Certificate", "value": "CN=unconfirmed.example.net,O=Example; serial 52f81f5dcf95c4c307d2505edcb5d836; 2026-12-24T15:35:11Z to 2027-12-24T15:40:11Z"}, {"label": "caPubs", "value": "CN=Lab Root CA,O=pkilab; serial 60a1a5392315e140dab33bb461fa1387; 2026-11-22T14:34:58Z to 2036-11-19T14:39:58Z"}, {"label": "extraCerts", "value": "CN=Lab Root CA,O=pkilab; serial 60a1a5392315e140dab33bb461fa1387; 2026-11-22T14:34:58Z to 2036-11-19T14:39:58Z"}], "headers": [{"label": "content-type", "value": "application/pkixcmp"}, {"label": "cache-control", "value": "no-cache"}], "startLine": "200 OK"}', '\x308201be307e020102a4023000a4023000a13e303c06092a864886f67d07420d302f0410e556d723325466f9cf8fbb95ebb37164300b0609608648016503040201020201f4300a06082b06010505080102a209040764656661756c74a41204101d234e4798c8f3e260ca8eae42e3fe38a5120410720f60d0f7eecb1d17a4a8d71ae4ca6ba08201213082011d308201193081bf0201003081b9a53630343120301e06035504031317756e636f6e6669726d65642e6578616d706c652e6e65743110300e060355040a13074578616d706c65a659301306072a8648ce3d020106082a8648ce3d030107034200046510067ea9ba1fa807a36edf8a3729bc78fd91ce3ad02618b496b8e6d7918d24f8e11014683c5943bd26d1daf2c6c166977e4a3568ce34d949d233e62f8b59b1a92430220603551d11041b30198217756e636f6e6669726d65642e6578616d706c652e6e6574a155300a06082a8648ce3d040302034700304402203fae6524f5e34a18a547e88e22eeb7541bff62564115829e846eb0cc22d3187b0220189d65fe05325102009e59bc9d471a79b020d1cfec9097e125009c776839758aa0170315000000000000000000000000000000000000000000', '\x30820b2e3081ed020102a4293027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162a4023000a011180f32303236313232343135343031315aa13e303c06092a864886f67d07420d302f0410e556d723325466f9cf8fbb95ebb37164300b0609608648016503040201020201f4300a06082b06010505080102a209040764656661756c74a41204101d234e4798c8f3e260ca8eae42e3fe38a51204109eeb63553e665150d295b9520ff19135a6120410720f60d0f7eecb1d17a4a8d71ae4ca6ba81f301d301b06082b0601050507040e180f32303236313232343136343031315aa18206da308206d6a18203433082033f3082033b30820223a003020102021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333435385a170d3336313131393134333935385a3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c616230820122300d06092a864886f70d01010105000382010f003082010a0282010100e79de0122d2a77ba4affc6ca1cb3c3607b02e6d0fa7fc780526cf47006783e605458e5fba5229e9148b08143346d84dbc7bd1d4d851e470f973a8aa77b8a4a0fd63b68da8a524feb1eef5cef2552ae7f5b3021596806643f687ac39009df8dbd7cd7c852b1047b849ab66e95ec09cd9b81ebe7cd7340984b58041b738c8ed27efa0fc92ece57936de9287ad0c741732571bb4db892ea1eaf69165c7a94bb115f5dd04211881a701a9379f865239c706d5d506a878aef455b9ace8a81cacd5d4154b32c9bf3719117ac7f166d47ff19a4f55f30e31c85a423b3bc06aa707cf399c18fa3e41b20e1a7725603a6993eb3d83171ef1c388379c164b9f567927ef0cf0203010001a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff0404030201a6301d0603551d0e0416041495ae64bced3116153510ad0908ee5427a1baef17301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef17300d06092a864886f70d01010b05000382010100c5f410dbf7720a509d86ef45df9f5b18f53ede61e6e1a443c932ffe52ba0e572230501400067b9dec14b31cde9fd57e013e40acf927c0ed159fb3cfcdf5f3447256a7dfc928c4976b631ee53066f37e51eee1d1111cf6392cced2e2108ed39706961b3cffb664c179a0933ed0d74bbe175eeaf4a4f75113250d25bcc7f30f4f146129099ee21c32c3888dfd7cc737d7e07136f44422f1a90c68ad4814b6797c2eadb262ef26c756355d31e051459ae2f9a6cc53023a85ff6abf4cb0202bd3cb0366450c98586edd6f2d167090b20602a7ff8315ffe5a90468d8d528f1a252a14f1a603065d1744c7b8a87ea602850088d7709905f9e6a7811ba3a1d9b0f796383082038b3082038702010030030201003082037ba0820377308203733082025ba003020102021052f81f5dcf95c4c307d2505edcb5d836300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313232343135333531315a170d3237313232343135343031315a30343120301e06035504031317756e636f6e6669726d65642e6578616d706c652e6e65743110300e060355040a13074578616d706c653059301306072a8648ce3d020106082a8648ce3d030107034200046510067ea9ba1fa807a36edf8a3729bc78fd91ce3ad02618b496b8e6d7918d24f8e11014683c5943bd26d1daf2c6c166977e4a3568ce34d949d233e62f8b59b1a382015730820153300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030310603551d25042a302806082b0601050507030106082b0601050507030206082b0601050507031106082b0601050508020230220603551d11041b30198217756e636f6e6669726d65642e6578616d706c652e6e6574301d0603551d0e04160414fc06c544cd7432d3eeed85a9f9a83f41342919de301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef1730320603551d1f042b30293027a025a0238621687474703a2f2f706b696c61622e696e76616c69642f63726c2f6c61622e63726c306806082b06010505070101045c305a302a06082b06010505073001861e687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6c6162302c06082b060105050730028620687474703a2f2f706b696c61622e696e76616c69642f63612f6c61622e637274300d06092a864886f70d01010b0500038201010072bdc3f3972e0fbe61a33fc24b5f2a3d7c42d4ac71a509e67ba8697bbd58199090c270ce036ec6b2d3d4e030ecc60a7eb2f7d97055389ec0a68dda98620e26b88f698a832bc074a728b426bff860295299e707b06a824a71e7a786362980f328f4ed7d4789ecad646a3336cbba2654a660a042d458e595483512f1e134f9b5c9edbea858d9ef110291cd260c6b0b88dc1024aba8d1611bc0bd275a24bec685d616b9f2d039b43163bafd8220a5af0e8bc18c7f752e1a8d5b581bfd919b40f77c2490893b06a9ac686b206b98eacf80dbf8e8012478a1b9d8103608ababd6c18b0a24e0275cd17942a0af08b74febfd8a57fb571bbe702efc8b044e8a8349ac2ba0170315000000000000000000000000000000000000000000a18203433082033f3082033b30820223a003020102021060a1a5392315e140dab33bb461fa1387300d06092a864886f70d01010b05003027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c6162301e170d3236313132323134333435385a170d3336313131393134333935385a3027311430120603550403130b4c616220526f6f74204341310f300d060355040a1306706b696c616230820122300d06092a864886f70d01010105000382010f003082010a0282010100e79de0122d2a77ba4affc6ca1cb3c3607b02e6d0fa7fc780526cf47006783e605458e5fba5229e9148b08143346d84dbc7bd1d4d851e470f973a8aa77b8a4a0fd63b68da8a524feb1eef5cef2552ae7f5b3021596806643f687ac39009df8dbd7cd7c852b1047b849ab66e95ec09cd9b81ebe7cd7340984b58041b738c8ed27efa0fc92ece57936de9287ad0c741732571bb4db892ea1eaf69165c7a94bb115f5dd04211881a701a9379f865239c706d5d506a878aef455b9ace8a81cacd5d4154b32c9bf3719117ac7f166d47ff19a4f55f30e31c85a423b3bc06aa707cf399c18fa3e41b20e1a7725603a6993eb3d83171ef1c388379c164b9f567927ef0cf0203010001a3633061300f0603551d130101ff040530030101ff300e0603551d0f0101ff0404030201a6301d0603551d0e0416041495ae64bced3116153510ad0908ee5427a1baef17301f0603551d2304183016801495ae64bced3116153510ad0908ee5427a1baef17300d06092a864886f70d01010b05000382010100c5f410dbf7720a509d86ef45df9f5b18f53ede61e6e1a443c932ffe52ba0e572230501400067b9dec14b31cde9fd57e013e40acf927c0ed159fb3cfcdf5f3447256a7dfc928c4976b631ee53066f37e51eee1d1111cf6392cced2e2108ed39706961b3cffb664c179a0933ed0d74bbe175eeaf4a4f75113250d25bcc7f30f4f146129099ee21c32c3888dfd7cc737d7e07136f44422f1a90c68ad4814b6797c2eadb262ef26c756355d31e051459ae2f9a6cc53023a85ff6abf4cb0202bd3cb0366450c98586edd6f2d167090b20602a7ff8315ffe5a90468d8d528f1a252a14f1a603065d1744c7b8a87ea602850088d7709905f9e6a7811ba3a1d9b0f79638'),
	(36, 'status', 3298, '2026-12-24 15:40:11.962+00', 'ocsp', 'ok', '127.0.0.1', 'branches', NULL, '{"at": "2026-12-24T15:40:11.962Z", "source": "127.0.0.1", "outcome": "ok", "skipped": 0, "summary": "40273bf60395b3662a19934a4afd10f3 is revoked (cessationOfOperation, at 2026-12-24T15:40:11Z)", "protocol": "ocsp", "warnings": [], "authority": "branches", "operation": "status", "algorithms": ["SHA-1 CertID", "SHA-256", "rsa-2048"], "httpStatus": 200, "milliseconds": 23.3}', '{"size": 120, "decoded": [{"label": "Nonce", "value": "fd6045fe9948699f2f396bfeeb441635 (16 bytes)"}, {"label": "Signature", "value": "none"}, {"label": "Serial", "value": "40273bf60395b3662a19934a4afd10f3"}, {"label": "Issuer", "value": "branches (CN=Branches CA,O=Example), by SHA-1"}], "headers": [{"label": "host", "value": "127.0.0.1"}, {"label": "content-type", "value": "application/ocsp-request"}, {"label": "content-length", "value": "120"}], "startLine": "POST /ocsp"}', '{"size": 1606, "decoded": [{"label": "Status", "value": "successful"}, {"label": "Responder", "value": "key 123b94ad1af8ec17c5774823e965e2b5d57e374b"}, {"label": "Signature", "value": "RSA with SHA-256"}, {"label": "Signer certificate", "value": "O=Example,CN=branches OCSP responder 123b94ad, until 2027-01-23T14:40:04Z"}, {"label": "Nonce", "value": "fd6045fe9948699f2f396bfeeb441635 (16 bytes)"}, {"label": "This update", "value": "2026-12-24T15:40:11Z"}, {"label": "Next update", "value": "2026-12-24T16:40:11Z"}, {"label": "Answer", "value": "40273bf60395b3662a19934a4afd10f3 is revoked (cessationOfOperation, at 2026-12-24T15:40:11Z)"}], "headers": [{"label": "content-type", "value": "application/ocsp-response"}, {"label": "Cache-Control", "value": "no-store"}], "startLine": "200 OK"}', '\x30763074304d304b3049300906052b0e03021a05000414b83ad9db54df2fd218b6e765c48e9b1b9217a2170414e193ed9ab97b70b2d787ae5195ca5ab9b676d65c021040273bf60395b3662a19934a4afd10f3a2233021301f06092b060105050730010204120410fd6045fe9948699f2f396bfeeb441635', '\x308206420a0100a082063b3082063706092b060105050730010104820628308206243081dba2160414123b94ad1af8ec17c5774823e965e2b5d57e374b180f32303236313232343135343031315a30818a3081873049300906052b0e03021a05000414b83ad9db54df2fd218b6e765c48e9b1b9217a2170414e193ed9ab97b70b2d787ae5195ca5ab9b676d65c021040273bf60395b3662a19934a4afd10f3a116180f32303236313232343135343031315aa0030a0105180f32303236313232343135343031315aa011180f32303236313232343136343031315aa1233021301f06092b060105050730010204120410fd6045fe9948699f2f396bfeeb441635300d06092a864886f70d01010b05000382010100023b893cec2c0eb0c78a3b921eff606bcd9ea8fc341de20ac6ecf8b4d9390fa2270d5e3b26adc1c4282b0d1d01373b15ecb4345457ed7cefdd3e9b2e87afc674e7f2f84f3201b6e466d4f6158b418c6de2f72d58985532124cdab7dc22361707caa649dfc487837cb198d8c044ab469cfb7e423c42f209fb5fca959fcd9b29ed40d7e017e75b140851fb1aecdfaac49c6ec7234997bfb22fed154074914c1d1a362c66dd3ce0901ddb0de0576e69afb652e9d80e76444f29a101009b0b3ed1bbfe8f6c9f2d2ac9d9096ccfa94e69af7aea820c17dac99d68bddf460bbf0de4a51bb1b97db0fc58879fe0545b2c4426c9cb1f568744d0e929b1e3d99276f6294ea082042e3082042a308204263082030ea00302010202104a6c65b67603391820db228d16a4b1d1300d06092a864886f70d01010b05003028311430120603550403130b4272616e636865732043413110300e060355040a13074578616d706c65301e170d3236313232343134333530345a170d3237303132333134343030345a303d3110300e060355040a13074578616d706c6531293027060355040313206272616e63686573204f43535020726573706f6e64657220313233623934616430820122300d06092a864886f70d01010105000382010f003082010a028201010084c4b46525177fde21735d22f716df2ad1759662adad2a40fe85cbdaec7006d4e8b6149c4933f52cf1080744e6232cb6f96ed0b9426fcc930feda75ebc1c425cecf9ce6b3a37b4eaf1d46c1f48bdb310f86aa03fda395efda287e09d5d6b03a98756752d65fc21dc77a8678fe554250b9d19723b95ccef1eef03b530273e2d342e15dbf1e4d5aba662f71fddcabfda7e4ec76882540fee1677255159c90acf2b6f7d5dbbb728f81519c168f17cbb9ecf826226517665850302a76e3799f9bc68dabe10db06a430ffe6770e2f6aba8eb4ee74007568bf3b7e2ecef7619f887bd0c0d9c40fcf16e3c2230f0bc3c49b148262aac0a531dcc7ae106a7551cde079d10203010001a382013530820131300c0603551d130101ff04023000300e0603551d0f0101ff04040302078030130603551d25040c300a06082b06010505070309300f06092b060105050730010504020500301d0603551d0e04160414123b94ad1af8ec17c5774823e965e2b5d57e374b301f0603551d23041830168014e193ed9ab97b70b2d787ae5195ca5ab9b676d65c30370603551d1f0430302e302ca02aa0288626687474703a2f2f706b696c61622e696e76616c69642f63726c2f6272616e636865732e63726c307206082b0601050507010104663064302f06082b060105050730018623687474703a2f2f706b696c61622e696e76616c69642f6f6373702f6272616e63686573303106082b060105050730028625687474703a2f2f706b696c61622e696e76616c69642f63612f6272616e636865732e637274300d06092a864886f70d01010b05000382010100ae6aa82d95598613e82a357d6922224efddfbc852457bc8b4e7a14bd9752d9128d7529d676bd7f69771363887070338d41e5655dd00c829b2e2eaec0f35f798f948a2259457ea6d7b2309b7bdddfbcef5dacf9d95547e5a02574050a4f3e343207833185d590719275e28326a22f85d713345c07d9323a883bce1b44a1def300295e44720404f54cb41335733687e83acee8001653e1ce2ae037d904f357eaba2dc7e2cc8e00d12ca6c009f69caf4d0d123b4a44361c6bafdfc0b06dd024e556f0c7ff80f2ab0396d7b49db3e842315edf1a4509a62376e7a58effee5b6805c2cfc1aae9258fae36d8512276d2ac90871245eb0d0bea28cf331e2a527578aa57');


--
-- Data for Name: faults; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.faults OVERRIDING SYSTEM VALUE VALUES
	(1, 'crl', 'http-error', 4, NULL, '{}', 1, 1, NULL, '2026-12-24 14:40:08.689+00'),
	(2, 'cmp', 'reject', NULL, 'absent.example.net', '{"failInfo": "badTime"}', NULL, 0, '2027-12-24 14:40:08.758+00', '2026-12-24 14:40:08.758+00');


--
-- Data for Name: imported_statuses; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.imported_statuses VALUES
	('\x80', 12, '2026-12-24 15:40:12+00', 'superseded', NULL),
	('\x7f', 13, NULL, NULL, NULL),
	('\x80', 13, '2026-12-24 15:40:12+00', 'superseded', NULL);


--
-- Data for Name: lab; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.lab VALUES
	(true, 59, '\x0147e8bd9c0c983fa3637c350ea5bdb29d3d84a0df7c1d8f90a96fce45281c4c79d66e');


--
-- Data for Name: migrations; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.migrations VALUES
	('001_core.sql', '2026-12-24 15:39:58.285549+00'),
	('002_tokens.sql', '2026-12-24 15:39:58.285549+00'),
	('003_cmp.sql', '2026-12-24 15:39:58.285549+00'),
	('004_status.sql', '2026-12-24 15:39:58.285549+00'),
	('005_exchanges.sql', '2026-12-24 15:39:58.285549+00'),
	('006_authorities.sql', '2026-12-24 15:39:58.285549+00'),
	('007_credential_uses.sql', '2026-12-24 15:39:58.285549+00'),
	('008_exchanges_inline.sql', '2026-12-24 15:39:58.285549+00');


--
-- Data for Name: profiles; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.profiles VALUES
	('ipsec-gateway', '{"lifetime": "1y", "keyUsages": ["digitalSignature", "keyEncipherment"], "description": "An IPsec gateway, such as an SRX. Also good for its own HTTPS.", "extendedKeyUsages": ["serverAuth", "clientAuth", "ipsecIke", "ikeIntermediate"]}', '2026-11-22 14:39:58.557+00'),
	('vpn-user', '{"lifetime": "1y", "keyUsages": ["digitalSignature", "keyEncipherment"], "description": "A remote-access VPN client, by IKE or EAP-TLS.", "extendedKeyUsages": ["clientAuth", "ipsecIke"]}', '2026-11-22 14:39:58.557+00'),
	('tls-server', '{"lifetime": "1y", "keyUsages": ["digitalSignature", "keyEncipherment"], "description": "A TLS server.", "extendedKeyUsages": ["serverAuth"]}', '2026-11-22 14:39:58.557+00'),
	('tls-client', '{"lifetime": "1y", "keyUsages": ["digitalSignature"], "description": "A TLS client.", "extendedKeyUsages": ["clientAuth"]}', '2026-11-22 14:39:58.557+00'),
	('branch', '{"lifetime": "1y", "keyUsages": ["digitalSignature", "keyEncipherment"], "description": "Für Zweigstellen:\t\"quoted\", \\ and it''s two\nlines.", "allowedNames": ["dns:example.net", "directory:*"], "renewalGrace": "7d", "extendedKeyUsages": ["serverAuth", "clientAuth", "ipsecIke", "ikeIntermediate"]}', '2026-11-22 14:40:02.682+00'),
	('narrow', '{"lifetime": "30d", "allowedKeys": ["rsa-2048+"], "extendedKeyUsages": ["clientAuth"]}', '2026-11-22 14:40:02.741+00');


--
-- Data for Name: renewals; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.renewals OVERRIDING SYSTEM VALUE VALUES
	(1, 3, '{"at": "2026-12-24T14:40:05.928Z", "serial": "5cb207cbd826c5fd5550c210cad1d8a2", "protocol": "scep", "keyChanged": true, "percentLeft": 99.99, "failedAttempts": 0, "previousSerial": "46b0638e1d8878e91f2e8595b1569d20"}'),
	(2, 4, '{"at": "2026-12-24T14:40:07.103Z", "serial": "7de464b37747e3223e23a755f98e3051", "protocol": "scep", "keyChanged": true, "percentLeft": 100, "failedAttempts": 0, "previousSerial": "6aa06c62ce8edeaa27fc8a2523db7754"}'),
	(3, 1, '{"at": "2026-12-24T14:40:10.869Z", "dueAt": "2027-09-10T14:39:03Z", "serial": "688e452e0ff0ec0a8c53ae5bfe97d4a3", "verdict": "early", "protocol": "cmp", "keyChanged": true, "percentLeft": 91.23, "failedAttempts": 0, "previousSerial": "7164de937e6c8f5c4dabc9a13bd2adc3", "secondsFromDue": -22463932.131, "toleranceSeconds": 1261436.986}'),
	(4, 9, '{"at": "2026-12-24T15:40:11.485Z", "dueAt": "2026-12-24T15:40:11Z", "serial": "7dec9d7d2757595ccfcc970447c4fabc", "verdict": "onTime", "protocol": "scep", "keyChanged": false, "percentLeft": 10, "failedAttempts": 0, "previousSerial": "67159a99a813efed1f316f8081412e9d", "secondsFromDue": 0.485, "toleranceSeconds": 179.993}');


--
-- Data for Name: requests; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.requests OVERRIDING SYSTEM VALUE VALUES
	(1, 1, 'approved', 'scep', 'bb29f1aedaba5715d264fc5548c40429681c565f', '\x3031311d301b06035504031314617070726f7665642e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x30168214617070726f7665642e6578616d706c652e6e6574', '\x30819f300d06092a864886f70d010101050003818d0030818902818100aebb3aad3ff71c7414f7ce878f4cf7203c32851e12af4eb9693effd83ffb0811cdd9bdb38b906d7c68ba893fdd5378529e5a00adf0ce531cdadd4320e2d20acf0d3a0c1c54eac3b8ecfb23150a801e84501a1587dcba8648c7d2dd833904ffb35fadee220010d0ecbab6d7f26400d6f13f987a54a0b96f9df831acf7095659570203010001', '\xca986e1a6e433453db7f22281c7a0a06f0620161815a41463c0a10ce41d1f5e9', 'sha1', false, 2, true, 5, NULL, 0, NULL, 20, NULL, '2026-12-24 14:40:08.124+00', '2026-12-24 14:40:08.206+00', NULL),
	(2, 1, 'rejected', 'scep', '5074faf026f5003f2163fec08538575db78a3944', '\x3031311d301b0603550403131472656a65637465642e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x3016821472656a65637465642e6578616d706c652e6e6574', '\x30819f300d06092a864886f70d010101050003818d0030818902818100c2d633f24ddbd9e76d4dc751437d691de53ea21d71ba48419c38ea426c40f97a9cc01472cbcc7d868b303be57b1d8fab69d95c15bb8371c5be0375ce0881963a04d28c9791699c920ed40746c657b361de113b2bdacc37a4a0c08288b9f5a5d9d8ecb7bfa60b2208342fc7a405134470248b4cdb06a953c03207c23dff5a3f630203010001', '\x673662a42e1f310dd94a14a17caac8724cda39021293da16a8c64d628374b012', 'sha1', false, 2, true, NULL, NULL, 0, NULL, NULL, 'Not one of ours.', '2026-12-24 14:40:08.4+00', '2026-12-24 14:40:08.457+00', NULL),
	(3, 1, 'pending', 'scep', '382ef89b2253a824748ff3b212c5fead28483c03', '\x3030311c301a0603550403131370656e64696e672e6578616d706c652e6e65743110300e060355040a13074578616d706c65', '\x3015821370656e64696e672e6578616d706c652e6e6574', '\x30819f300d06092a864886f70d010101050003818d0030818902818100c772f3a7a08a431b7508a0b99512286d9255d671fd8ff7c1cae9fb1e8d5f1fbb8233996f93da11c0e2611f96112b828af3f8549d9dfc1f16fc042811afee5763848e76b3b253a9c5e74e73b180fc217059aa6012b77d7677564f3cdc29298479d5f711f36ac87d9d1b6342d791a5dc192de7ace940ebb3f3f9b748c64c6bcd370203010001', '\x185d24538d8f96f18f53a888065fce58e7a8245e95e6614f6714ce703fde7a8c', 'sha1', false, 2, true, NULL, NULL, 0, NULL, NULL, NULL, '2026-12-24 14:40:08.599+00', NULL, NULL);


--
-- Data for Name: status_changes; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.status_changes VALUES
	(3, 30, 4),
	(3, 31, 4),
	(1, 29, 2),
	(4, 32, 2),
	(4, 32, 2);


--
-- Data for Name: status_imports; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.status_imports VALUES
	(13, '\x01d409045dd62571d9cefe4a36e14704d32c744168fd1adad89c13657b07611a08fadad0037672bc77d463265b7e687240b4590568f8afe81b01fd179f3562fcb811014b7b4c55ce6a1d4c6fbdbe12cacc006950374ee755d457008865bd5c8a99894c0cf9bbed10e743e664dd3e92ebc4df36ca290a56b712769c1421c2b133ffbad955b65b77cfe86d6e8f52f912a8ea997861a19ebe53178d9cd449a4f4480c5ca50cc9a4fa', '\x308201a330820149a00302010202146d12c3e4ef1ed5832a9b50ce6dbebb8c93cc2e23300a06082a8648ce3d04030230273110300e060355040a0c074578616d706c653113301106035504030c0a466f726569676e204341301e170d3236313232343135343031325a170d3237303132333135343031325a30273110300e060355040a0c074578616d706c653113301106035504030c0a466f726569676e2043413059301306072a8648ce3d020106082a8648ce3d03010703420004476d269aeded0436f3de12b7cabbef1044595d1f508060fff37af40ebbcd82a5b9eee1305e5354d2580e99cb7c99402011f24279bf6a37b8e020b0137ca52b7ea3533051301d0603551d0e041604140af1176ecf440f7d11800a27131de166d41b6c3a301f0603551d230418301680140af1176ecf440f7d11800a27131de166d41b6c3a300f0603551d130101ff040530030101ff300a06082a8648ce3d04030203480030450220025ebabd64c7d401a6928fa0d1ee507828953e131ff3b3734e9085dd9fa736ac022100f7e46a0fe3ccdd9bbeec54702b343a19cf39552b6bfc72de2414837f50b0a9a8', 'index', NULL, NULL, NULL, '2026-12-24 15:40:12.525+00');


--
-- Data for Name: tokens; Type: TABLE DATA; Schema: public; Owner: -
--

INSERT INTO public.tokens VALUES
	('admin', 'admin', '\x32e6e376f2fb7aae87765c002b9ed23ef620ba920ec4a48f3a6224d345577aca', true, '2026-11-22 14:39:59.148+00', NULL, NULL),
	('service', 'service', '\xd9181427a89b44fd01342c7bca3860318b1cfba565f9b0f03ec34f01ddad5587', true, '2026-11-22 14:39:59.167+00', NULL, NULL),
	('made-admin', 'admin', '\xf1be23e4a16e7ec271b9cf1c36bc53c99add44989253c88d28f39d3570fd5eaa', false, '2026-11-22 14:40:02.509+00', '2031-11-21 14:40:02.509+00', NULL),
	('made-read-only', 'read-only', '\x9141aa62d123e7cead277093f23c13c9ecaa18ab635ea2b17d72bc0b82d9082c', false, '2026-11-22 14:40:02.565+00', '2031-11-21 14:40:02.565+00', NULL),
	('made-service', 'service', '\x749c7ab7d5e1ce1c7ceac3aa3a112f9dc7b8b630586fbda6c7ae2265a7880fc2', false, '2026-11-22 14:40:02.582+00', '2031-11-21 14:40:02.582+00', NULL),
	('ended', 'admin', '\x3d22cc5218183a06ac0c739082827fb3a7a6159539c1a01ec6e17431787aa070', false, '2026-11-22 14:40:02.604+00', NULL, '2026-11-22 14:40:02.641+00');


--
-- Name: audit_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.audit_id_seq', 95, true);


--
-- Name: authorities_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.authorities_id_seq', 13, true);


--
-- Name: certificates_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.certificates_id_seq', 32, true);


--
-- Name: credentials_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.credentials_id_seq', 5, true);


--
-- Name: devices_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.devices_id_seq', 10, true);


--
-- Name: event_positions; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.event_positions', 35, true);


--
-- Name: events_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.events_id_seq', 35, true);


--
-- Name: exchanges_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.exchanges_id_seq', 37, true);


--
-- Name: faults_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.faults_id_seq', 2, true);


--
-- Name: renewals_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.renewals_id_seq', 4, true);


--
-- Name: requests_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.requests_id_seq', 3, true);


--
-- Name: agents agents_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.agents
    ADD CONSTRAINT agents_pkey PRIMARY KEY (authority_id, purpose);


--
-- Name: audit audit_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY (id);


--
-- Name: authorities authorities_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.authorities
    ADD CONSTRAINT authorities_name_key UNIQUE (name);


--
-- Name: authorities authorities_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.authorities
    ADD CONSTRAINT authorities_pkey PRIMARY KEY (id);


--
-- Name: certificates certificates_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.certificates
    ADD CONSTRAINT certificates_pkey PRIMARY KEY (id);


--
-- Name: certificates certificates_serial_authority_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.certificates
    ADD CONSTRAINT certificates_serial_authority_id_key UNIQUE (serial, authority_id);


--
-- Name: cmp_links cmp_links_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cmp_links
    ADD CONSTRAINT cmp_links_pkey PRIMARY KEY (issuer_id, subject_id);


--
-- Name: cmp_spent_transactions cmp_spent_transactions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cmp_spent_transactions
    ADD CONSTRAINT cmp_spent_transactions_pkey PRIMARY KEY (id);


--
-- Name: cmp_transactions cmp_transactions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cmp_transactions
    ADD CONSTRAINT cmp_transactions_pkey PRIMARY KEY (id);


--
-- Name: credential_uses credential_uses_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.credential_uses
    ADD CONSTRAINT credential_uses_pkey PRIMARY KEY (credential_id, lane);


--
-- Name: credentials credentials_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.credentials
    ADD CONSTRAINT credentials_name_key UNIQUE (name);


--
-- Name: credentials credentials_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.credentials
    ADD CONSTRAINT credentials_pkey PRIMARY KEY (id);


--
-- Name: crl_bases crl_bases_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.crl_bases
    ADD CONSTRAINT crl_bases_pkey PRIMARY KEY (authority_id, number);


--
-- Name: crl_numbers crl_numbers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.crl_numbers
    ADD CONSTRAINT crl_numbers_pkey PRIMARY KEY (authority_id);


--
-- Name: crls crls_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.crls
    ADD CONSTRAINT crls_pkey PRIMARY KEY (authority_id, kind);


--
-- Name: devices devices_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_name_key UNIQUE (name);


--
-- Name: devices devices_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_pkey PRIMARY KEY (id);


--
-- Name: events events_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);


--
-- Name: exchange_retention exchange_retention_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.exchange_retention
    ADD CONSTRAINT exchange_retention_pkey PRIMARY KEY (only_row);


--
-- Name: exchanges exchanges_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.exchanges
    ADD CONSTRAINT exchanges_pkey PRIMARY KEY (id);


--
-- Name: faults faults_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.faults
    ADD CONSTRAINT faults_pkey PRIMARY KEY (id);


--
-- Name: imported_statuses imported_statuses_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.imported_statuses
    ADD CONSTRAINT imported_statuses_pkey PRIMARY KEY (serial, authority_id);


--
-- Name: lab lab_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.lab
    ADD CONSTRAINT lab_pkey PRIMARY KEY (only_row);


--
-- Name: migrations migrations_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (name);


--
-- Name: profiles profiles_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.profiles
    ADD CONSTRAINT profiles_pkey PRIMARY KEY (name);


--
-- Name: renewals renewals_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.renewals
    ADD CONSTRAINT renewals_pkey PRIMARY KEY (id);


--
-- Name: requests requests_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_pkey PRIMARY KEY (id);


--
-- Name: status_imports status_imports_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.status_imports
    ADD CONSTRAINT status_imports_pkey PRIMARY KEY (authority_id);


--
-- Name: tokens tokens_digest_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_digest_key UNIQUE (digest);


--
-- Name: tokens tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (name);


--
-- Name: authorities_one_default; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX authorities_one_default ON public.authorities USING btree (is_default) WHERE is_default;


--
-- Name: certificates_by_authority; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX certificates_by_authority ON public.certificates USING btree (authority_id, id);


--
-- Name: certificates_by_device; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX certificates_by_device ON public.certificates USING btree (device_id, id) WHERE (device_id IS NOT NULL);


--
-- Name: certificates_by_expiry; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX certificates_by_expiry ON public.certificates USING btree (not_after);


--
-- Name: certificates_by_name; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX certificates_by_name ON public.certificates USING gin (names public.gin_trgm_ops) WITH (gin_pending_list_limit='256');


--
-- Name: certificates_compromised; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX certificates_compromised ON public.certificates USING btree (key_hash) WHERE (reason = ANY (ARRAY['keyCompromise'::text, 'cACompromise'::text]));


--
-- Name: certificates_for_crls; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX certificates_for_crls ON public.certificates USING btree (authority_id, not_after) INCLUDE (serial, revoked_at, reason, invalid_since) WHERE (revoked_at IS NOT NULL);


--
-- Name: certificates_of_revoked_agents; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX certificates_of_revoked_agents ON public.certificates USING btree (serial) WHERE ((kind = 'agent'::text) AND (revoked_at IS NOT NULL));


--
-- Name: certificates_revoked; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX certificates_revoked ON public.certificates USING btree (authority_id, id) WHERE (revoked_at IS NOT NULL);


--
-- Name: cmp_transactions_to_confirm; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX cmp_transactions_to_confirm ON public.cmp_transactions USING btree (confirm_by) WHERE (confirm_by IS NOT NULL);


--
-- Name: credentials_by_secret; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX credentials_by_secret ON public.credentials USING btree (secret_digest);


--
-- Name: devices_by_identity; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX devices_by_identity ON public.devices USING btree (identity);


--
-- Name: devices_by_secret; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX devices_by_secret ON public.devices USING btree (secret_digest) WHERE (secret_digest IS NOT NULL);


--
-- Name: devices_to_announce; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX devices_to_announce ON public.devices USING btree (announce_at) WHERE (announce_at IS NOT NULL);


--
-- Name: events_by_position; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX events_by_position ON public.events USING btree ("position") WHERE ("position" IS NOT NULL);


--
-- Name: events_unplaced; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX events_unplaced ON public.events USING btree (id) WHERE ("position" IS NULL);


--
-- Name: exchanges_by_budget; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX exchanges_by_budget ON public.exchanges USING btree (budget, id) INCLUDE (size);


--
-- Name: exchanges_by_device; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX exchanges_by_device ON public.exchanges USING btree (device, id) WHERE (device IS NOT NULL);


--
-- Name: exchanges_by_time; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX exchanges_by_time ON public.exchanges USING btree (at);


--
-- Name: imported_statuses_by_authority; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX imported_statuses_by_authority ON public.imported_statuses USING btree (authority_id);


--
-- Name: renewals_by_device; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX renewals_by_device ON public.renewals USING btree (device_id, id);


--
-- Name: requests_by_key; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_by_key ON public.requests USING btree (key_hash);


--
-- Name: requests_by_transaction; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX requests_by_transaction ON public.requests USING hash (transaction_id);


--
-- Name: status_changes_by_crl; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX status_changes_by_crl ON public.status_changes USING btree (authority_id, crl_number);


--
-- Name: audit append_only; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.audit FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();


--
-- Name: agents catalog; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER catalog AFTER INSERT OR DELETE OR UPDATE ON public.agents FOR EACH STATEMENT EXECUTE FUNCTION public.bump_catalog_version();


--
-- Name: authorities catalog; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER catalog AFTER INSERT OR DELETE OR UPDATE ON public.authorities FOR EACH STATEMENT EXECUTE FUNCTION public.bump_catalog_version();


--
-- Name: certificates catalog; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER catalog AFTER UPDATE ON public.certificates FOR EACH ROW WHEN ((new.kind <> 'endEntity'::text)) EXECUTE FUNCTION public.bump_catalog_version();


--
-- Name: faults catalog; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER catalog AFTER INSERT OR DELETE ON public.faults FOR EACH STATEMENT EXECUTE FUNCTION public.bump_catalog_version();


--
-- Name: profiles catalog; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER catalog AFTER INSERT OR DELETE OR UPDATE ON public.profiles FOR EACH STATEMENT EXECUTE FUNCTION public.bump_catalog_version();


--
-- Name: status_imports catalog; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER catalog AFTER INSERT OR DELETE OR UPDATE ON public.status_imports FOR EACH STATEMENT EXECUTE FUNCTION public.bump_catalog_version();


--
-- Name: faults catalog_when_spent; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER catalog_when_spent AFTER UPDATE ON public.faults FOR EACH ROW WHEN ((new.fired = new.times)) EXECUTE FUNCTION public.bump_catalog_version();


--
-- Name: certificates status_change; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER status_change AFTER UPDATE OF revoked_at, reason, invalid_since ON public.certificates FOR EACH ROW EXECUTE FUNCTION public.note_status_change();


--
-- Name: agents agents_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.agents
    ADD CONSTRAINT agents_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: agents agents_certificate_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.agents
    ADD CONSTRAINT agents_certificate_id_fkey FOREIGN KEY (certificate_id) REFERENCES public.certificates(id);


--
-- Name: authorities authorities_certificate_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.authorities
    ADD CONSTRAINT authorities_certificate_id_fkey FOREIGN KEY (certificate_id) REFERENCES public.certificates(id);


--
-- Name: authorities authorities_parent_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.authorities
    ADD CONSTRAINT authorities_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES public.authorities(id);


--
-- Name: authorities authorities_successor_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.authorities
    ADD CONSTRAINT authorities_successor_id_fkey FOREIGN KEY (successor_id) REFERENCES public.authorities(id);


--
-- Name: certificates certificates_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.certificates
    ADD CONSTRAINT certificates_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id);


--
-- Name: certificates certificates_device_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.certificates
    ADD CONSTRAINT certificates_device_id_fkey FOREIGN KEY (device_id) REFERENCES public.devices(id) ON DELETE SET NULL;


--
-- Name: cmp_links cmp_links_certificate_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cmp_links
    ADD CONSTRAINT cmp_links_certificate_id_fkey FOREIGN KEY (certificate_id) REFERENCES public.certificates(id) ON DELETE CASCADE;


--
-- Name: cmp_links cmp_links_issuer_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cmp_links
    ADD CONSTRAINT cmp_links_issuer_id_fkey FOREIGN KEY (issuer_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: cmp_links cmp_links_subject_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cmp_links
    ADD CONSTRAINT cmp_links_subject_id_fkey FOREIGN KEY (subject_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: cmp_transactions cmp_transactions_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cmp_transactions
    ADD CONSTRAINT cmp_transactions_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: cmp_transactions cmp_transactions_certificate_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cmp_transactions
    ADD CONSTRAINT cmp_transactions_certificate_id_fkey FOREIGN KEY (certificate_id) REFERENCES public.certificates(id);


--
-- Name: credential_uses credential_uses_credential_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.credential_uses
    ADD CONSTRAINT credential_uses_credential_id_fkey FOREIGN KEY (credential_id) REFERENCES public.credentials(id) ON DELETE CASCADE;


--
-- Name: credentials credentials_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.credentials
    ADD CONSTRAINT credentials_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id);


--
-- Name: crl_bases crl_bases_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.crl_bases
    ADD CONSTRAINT crl_bases_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: crl_numbers crl_numbers_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.crl_numbers
    ADD CONSTRAINT crl_numbers_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: crls crls_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.crls
    ADD CONSTRAINT crls_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: devices devices_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id);


--
-- Name: devices devices_certificate_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_certificate_id_fkey FOREIGN KEY (certificate_id) REFERENCES public.certificates(id);


--
-- Name: devices devices_credential_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.devices
    ADD CONSTRAINT devices_credential_id_fkey FOREIGN KEY (credential_id) REFERENCES public.credentials(id) ON DELETE SET NULL;


--
-- Name: faults faults_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.faults
    ADD CONSTRAINT faults_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: imported_statuses imported_statuses_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.imported_statuses
    ADD CONSTRAINT imported_statuses_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: renewals renewals_device_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.renewals
    ADD CONSTRAINT renewals_device_id_fkey FOREIGN KEY (device_id) REFERENCES public.devices(id) ON DELETE CASCADE;


--
-- Name: requests requests_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: requests requests_certificate_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_certificate_id_fkey FOREIGN KEY (certificate_id) REFERENCES public.certificates(id);


--
-- Name: requests requests_credential_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_credential_id_fkey FOREIGN KEY (credential_id) REFERENCES public.credentials(id) ON DELETE CASCADE;


--
-- Name: requests requests_device_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_device_id_fkey FOREIGN KEY (device_id) REFERENCES public.devices(id) ON DELETE CASCADE;


--
-- Name: requests requests_signer_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.requests
    ADD CONSTRAINT requests_signer_id_fkey FOREIGN KEY (signer_id) REFERENCES public.certificates(id);


--
-- Name: status_changes status_changes_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.status_changes
    ADD CONSTRAINT status_changes_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- Name: status_imports status_imports_authority_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.status_imports
    ADD CONSTRAINT status_imports_authority_id_fkey FOREIGN KEY (authority_id) REFERENCES public.authorities(id) ON DELETE CASCADE;


--
-- PostgreSQL database dump complete
--


